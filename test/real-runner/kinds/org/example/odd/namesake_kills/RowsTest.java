package org.example.odd.namesake_kills;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class RowsTest {
  @Parameterized.Parameters(name = "same")
  public static Object[] data() { return new Object[] {0, 1, 2}; }
  @Parameterized.Parameter public int p;
  @Test public void m() { Body.ran(p); if (p == 1) Body.kill(); if (p == 2) Assert.fail(); }
}
