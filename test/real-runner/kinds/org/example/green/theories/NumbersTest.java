package org.example.green.theories;

import org.example.support.Body;
import org.junit.Test;
import org.junit.experimental.theories.DataPoints;
import org.junit.experimental.theories.Theories;
import org.junit.experimental.theories.Theory;
import org.junit.runner.RunWith;

@RunWith(Theories.class)
public class NumbersTest {
  @DataPoints public static int[] numbers = {1, 2};

  @Theory public void isPositive(int number) { Body.ran(number); }
  @Test public void single() { Body.ran(); }
}
