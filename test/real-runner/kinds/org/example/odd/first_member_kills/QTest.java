package org.example.odd.first_member_kills;

import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class QTest {
  @Parameterized.Parameters(name = "{0}")
  public static Object[] data() { return new Object[] {0, 1}; }
  @Parameterized.Parameter public int p;
  @Test public void m() { Body.ran(p); }
}
