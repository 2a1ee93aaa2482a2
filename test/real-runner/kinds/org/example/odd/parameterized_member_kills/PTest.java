package org.example.odd.parameterized_member_kills;

import org.example.support.Body;
import org.junit.BeforeClass;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class PTest {
  @Parameterized.Parameters(name = "{0}")
  public static Object[] data() { return new Object[] {0, 1}; }
  @Parameterized.Parameter public int p;
  @BeforeClass public static void up() { Body.kill(); }
  @Test public void m() { Body.ran(p); }
}
