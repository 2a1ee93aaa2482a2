package org.example.green.class_assumes;

import org.example.support.Body;
import org.junit.Assume;
import org.junit.BeforeClass;
import org.junit.Test;

/** Runners before 1.7 say nothing of this class. */
public class AssumingTest {
  @BeforeClass public static void setUp() { Assume.assumeTrue(false); }

  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
