package org.example.odd.line_ends_kill;

import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class RowsTest {
  @Parameterized.Parameters(name = "{0}")
  public static Object[] data() { return new Object[] {"a", "b\r\nc", "d"}; }
  @Parameterized.Parameter public String p;
  @Test public void m() { Body.ran(p); if (p.contains("\r")) Body.kill(); }
}
