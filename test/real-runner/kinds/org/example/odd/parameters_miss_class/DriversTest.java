package org.example.odd.parameters_miss_class;

import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class DriversTest {
  @Parameterized.Parameters(name = "{0}")
  public static Object[] data() throws Exception { return new Object[] {Class.forName("org.example.RemovedDriver")}; }
  @Parameterized.Parameter public Object p;
  @Test public void m() { Body.ran(p); }
}
