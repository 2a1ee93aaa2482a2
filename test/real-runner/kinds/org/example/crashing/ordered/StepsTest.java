package org.example.crashing.ordered;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.FixMethodOrder;
import org.junit.Test;
import org.junit.runners.MethodSorters;

/** The last step needs the first, in the process that resumes too. */
@FixMethodOrder(MethodSorters.NAME_ASCENDING)
public class StepsTest {
  static boolean begun;

  @Test public void begins() { Body.ran(); begun = true; }
  @Test public void dies() { Body.ran(); Body.kill(); }
  @Test public void ends() { Body.ran(); Assert.assertTrue(begun); }
}
