package org.example.odd.unstable_name_drops;

import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class RowsTest {
  @Parameterized.Parameters(name = "{0}")
  public static Object[] data() { return new Object[] {"at " + System.nanoTime()}; }
  @Parameterized.Parameter public String p;
  @Test public void m() { Body.dropLink(); }
}
