package org.example.odd.crash_between_suites;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public class MTest {
  @Test public void t() { Body.ran(); Assert.assertFalse(Two.on); }
}
