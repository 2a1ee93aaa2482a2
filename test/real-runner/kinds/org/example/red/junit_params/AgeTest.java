package org.example.red.junit_params;

import junitparams.JUnitParamsRunner;
import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;

@RunWith(JUnitParamsRunner.class)
public class AgeTest {
  @Test @junitparams.Parameters({"17, false", "22, true", "40, true"})
  public void isAdult(int age, boolean adult) { Body.ran(age); Assert.assertNotEquals(22, age); }

  @Test public void single() { Body.ran(); }
}
