package org.example.odd.member_set_up_flaky;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.BeforeClass;
import org.junit.Test;

public class MTest {
  /** Fails the second time. */
  @BeforeClass public static void setUp() { Assert.assertTrue(Body.once("first") || !Body.once("second")); }
  @Test public void t() { Body.ran(); }
}
