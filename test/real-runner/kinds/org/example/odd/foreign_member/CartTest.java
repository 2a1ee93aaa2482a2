package org.example.odd.foreign_member;

import java.util.Arrays;
import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runner.Runner;
import org.junit.runners.JUnit4;
import org.junit.runners.Suite;

/** Like a JUnit 5 class with a nested class and an inherited one: it has tests of its own, and runs others too. */
@RunWith(CartTest.WithNested.class)
public class CartTest {
  @Test public void own() { Body.ran(); }

  public static class Nested {
    @Test public void t() { Assert.assertFalse(Body.once("nested")); }
  }

  public static class WithNested extends Suite {
    public WithNested(Class<?> own) throws Exception {
      super(own, Arrays.<Runner>asList(new JUnit4(own), new JUnit4(Nested.class), new JUnit4(Contract.Inherited.class)));
    }
  }
}
