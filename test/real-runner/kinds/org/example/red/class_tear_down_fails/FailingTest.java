package org.example.red.class_tear_down_fails;

import org.example.support.Body;
import org.junit.AfterClass;
import org.junit.Assert;
import org.junit.Test;

/** Runners before 1.7 tell of this only in their summary. */
public class FailingTest {
  @AfterClass public static void tearDown() { Assert.fail("on purpose"); }

  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
