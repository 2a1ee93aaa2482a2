package org.example.green.junit_params;

import androidx.test.filters.SdkSuppress;
import junitparams.JUnitParamsRunner;
import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;

/** Its cases cannot be selected, and its count includes the suppressed method. */
@RunWith(JUnitParamsRunner.class)
public class AgeTest {
  @Test @junitparams.Parameters({"17, false", "22, true", "40, true"})
  public void isAdult(int age, boolean adult) { Body.ran(age); }

  @Test public void single() { Body.ran(); }
  @SdkSuppress(minSdkVersion = 99) @Test public void tooNew() { Body.ran(); }
}
