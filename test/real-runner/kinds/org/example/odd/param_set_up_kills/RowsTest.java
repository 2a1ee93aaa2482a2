package org.example.odd.param_set_up_kills;

import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class RowsTest {
  @Parameterized.Parameters(name = "{0}")
  public static Object[] data() { return new Object[] {0, 1, 2}; }
  @Parameterized.Parameter public int p;
  @Parameterized.BeforeParam public static void open(int p) { if (p == 1) Body.kill(); }
  @Test public void m() { Body.ran(p); }
}
