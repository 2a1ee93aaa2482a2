package org.example.odd.second_suite_set_up_flaky;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public class MTest {
  @Test public void t() { Body.ran(); Assert.assertFalse(Two.on); }
}
