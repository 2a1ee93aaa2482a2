package org.example.odd.pollution;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.BeforeClass;
import org.junit.Test;
import org.junit.experimental.runners.Enclosed;
import org.junit.runner.RunWith;

/** Without the outer set-up, its member would pass. */
@RunWith(Enclosed.class)
public class WrappedTest {
  static boolean ready;

  @BeforeClass public static void setUp() { ready = true; }

  public static class Inner {
    @Test public void suffers() { Body.ran(); Assert.assertFalse(ready && ATest.polluted); }
  }
}
