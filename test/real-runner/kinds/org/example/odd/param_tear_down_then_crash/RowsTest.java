package org.example.odd.param_tear_down_then_crash;

import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class RowsTest {
  @Parameterized.Parameters(name = "{0}")
  public static Object[] data() { return new Object[] {0, 1, 2}; }
  @Parameterized.Parameter public int p;
  @Parameterized.AfterParam public static void close(int p) { if (p == 0) throw new IllegalStateException("leak"); }
  @Test public void m() { Body.ran(p); if (p == 1 && Body.once("x")) Body.kill(); }
}
