package org.example.red.member_set_up_fails;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.BeforeClass;
import org.junit.Test;
import org.junit.experimental.runners.Enclosed;
import org.junit.runner.RunWith;

@RunWith(Enclosed.class)
public class OuterTest {
  public static class Broken {
    @BeforeClass public static void setUp() { Assert.fail("on purpose"); }
    @Test public void a() { Body.ran(); }
  }

  public static class Sound {
    @Test public void b() { Body.ran(); }
  }
}
