package org.example.flaky.ordered;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.FixMethodOrder;
import org.junit.Test;
import org.junit.runners.MethodSorters;

/** A retry of the third step needs the first two. */
@FixMethodOrder(MethodSorters.NAME_ASCENDING)
public class StepsTest {
  static int done;

  @Test public void step1() { Body.ran(); Assert.assertEquals(0, done++); }
  @Test public void step2() { Body.ran(); Assert.assertEquals(1, done++); }
  @Test public void step3() { Body.ran(); Assert.assertEquals(2, done++); Assert.assertFalse(Body.once("ordered")); }
  @Test public void step4() { Body.ran(); Assert.assertEquals(3, done++); }
}
