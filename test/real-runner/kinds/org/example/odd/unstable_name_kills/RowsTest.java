package org.example.odd.unstable_name_kills;

import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class RowsTest {
  @Parameterized.Parameters(name = "{0}")
  public static Object[] data() { return new Object[] {new Row(0), new Row(1), new Row(2)}; }
  @Parameterized.Parameter public Row p;
  public static class Row { final int n; final long at = System.nanoTime(); Row(int n) { this.n = n; } public String toString() { return "Row@" + Long.toHexString(at); } }
  @Test public void m() { Body.ran(p); if (p.n == 1) Body.kill(); }
}
