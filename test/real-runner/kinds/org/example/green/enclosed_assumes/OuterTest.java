package org.example.green.enclosed_assumes;

import org.example.support.Body;
import org.junit.Assume;
import org.junit.BeforeClass;
import org.junit.Test;
import org.junit.experimental.runners.Enclosed;
import org.junit.runner.RunWith;

/** A listing runs this set-up too, and then names fewer tests than it announced. */
@RunWith(Enclosed.class)
public class OuterTest {
  @BeforeClass public static void setUp() { Assume.assumeTrue(false); }

  public static class Inner {
    @Test public void a() { Body.ran(); }
    @Test public void b() { Body.ran(); }
  }
}
