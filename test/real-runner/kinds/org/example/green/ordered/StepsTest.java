package org.example.green.ordered;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.FixMethodOrder;
import org.junit.Test;
import org.junit.runners.MethodSorters;

/** Each step needs the one before it. */
@FixMethodOrder(MethodSorters.NAME_ASCENDING)
public class StepsTest {
  static int done;

  @Test public void step1() { Body.ran(); Assert.assertEquals(0, done++); }
  @Test public void step2() { Body.ran(); Assert.assertEquals(1, done++); }
  @Test public void step3() { Body.ran(); Assert.assertEquals(2, done++); }
  @Test public void step4() { Body.ran(); Assert.assertEquals(3, done++); }
}
