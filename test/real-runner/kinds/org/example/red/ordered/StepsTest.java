package org.example.red.ordered;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.FixMethodOrder;
import org.junit.Test;
import org.junit.runners.MethodSorters;

/** Alone, the failing step would pass. */
@FixMethodOrder(MethodSorters.NAME_ASCENDING)
public class StepsTest {
  static boolean polluted;

  @Test public void step1() { Body.ran(); polluted = true; }
  @Test public void step2() { Body.ran(); Assert.assertFalse(polluted); }
}
