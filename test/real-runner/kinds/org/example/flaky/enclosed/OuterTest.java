package org.example.flaky.enclosed;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.BeforeClass;
import org.junit.Test;
import org.junit.experimental.runners.Enclosed;
import org.junit.runner.RunWith;

/** A retry needs the outer set-up. */
@RunWith(Enclosed.class)
public class OuterTest {
  static boolean ready;

  @BeforeClass public static void setUp() { ready = true; }

  public static class Inner {
    @Test public void steady() { Body.ran(); }
    @Test public void wobbles() { Body.ran(); Assert.assertTrue(ready); Assert.assertFalse(Body.once("enclosed")); }
  }
}
