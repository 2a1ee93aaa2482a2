package org.example.odd.inherited_param_set_up;

import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class BTest extends Base {
  @Parameterized.Parameters(name = "{index}")
  public static Object[] data() { return new Object[] {0, 9}; }
  @Parameterized.Parameter public int p;
  @Test public void m() { Body.ran(p); }
}
