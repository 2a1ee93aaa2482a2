package org.example.odd.cases_after_bail;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class RowsTest {
  @Parameterized.Parameters(name = "{0}")
  public static Object[] data() { return new Object[] {0, 1, 2, 3}; }
  @Parameterized.Parameter public int p;
  @Test public void m() throws Exception { Body.ran(p); if (p == 0 && Body.once("0")) Assert.fail(); if (p == 1 && Body.once("1")) Thread.sleep(20000); if (p == 3) Assert.fail(); }
}
