package org.example.odd.case_kills;

import junitparams.JUnitParamsRunner;
import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;

/** No filter can leave one of these cases out. */
@RunWith(JUnitParamsRunner.class)
public class AgeTest {
  @Test @junitparams.Parameters({"1", "2", "3"})
  public void counts(int number) { Body.ran(number); if (number == 2) Body.kill(); }

  @Test public void single() { Body.ran(); }
}
