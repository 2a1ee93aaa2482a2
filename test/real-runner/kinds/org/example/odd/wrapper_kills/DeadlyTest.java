package org.example.odd.wrapper_kills;

import org.example.support.Body;
import org.junit.BeforeClass;
import org.junit.Test;
import org.junit.experimental.runners.Enclosed;
import org.junit.runner.RunWith;

/** A listing dies here too. */
@RunWith(Enclosed.class)
public class DeadlyTest {
  @BeforeClass public static void setUp() { Body.kill(); }

  public static class Inner {
    @Test public void a() { Body.ran(); }
    @Test public void b() { Body.ran(); }
  }
}
