package org.example.crashing.enclosed;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.BeforeClass;
import org.junit.Test;
import org.junit.experimental.runners.Enclosed;
import org.junit.runner.RunWith;

@RunWith(Enclosed.class)
public class OuterTest {
  static boolean ready;

  @BeforeClass public static void setUp() { ready = true; }

  public static class First {
    @Test public void a() { Body.ran(); Assert.assertTrue(ready); }
    @Test public void dies() { Body.ran(); Body.kill(); }
    @Test public void z() { Body.ran(); Assert.assertTrue(ready); }
  }

  public static class Second {
    @Test public void b() { Body.ran(); Assert.assertTrue(ready); }
  }
}
