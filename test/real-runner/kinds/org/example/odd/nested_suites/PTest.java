package org.example.odd.nested_suites;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class PTest {
  @Parameterized.Parameters(name = "{0}")
  public static Object[] data() { return new Object[] {0, 1}; }
  @Parameterized.Parameter public int p;
  @Test public void m() { Body.ran(p); Assert.assertFalse(Two.on && p == 1); }
}
