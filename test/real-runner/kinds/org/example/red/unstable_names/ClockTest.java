package org.example.red.unstable_names;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class ClockTest {
  @Parameterized.Parameters(name = "{1}") public static List<Object[]> values() {
    long now = System.nanoTime();
    return Arrays.asList(new Object[] {"good", "t" + now}, new Object[] {"bad", "t" + (now + 1)});
  }
  @Parameterized.Parameter(0) public String value;
  @Parameterized.Parameter(1) public String stamp;

  @Test public void m() { Body.ran(value); Assert.assertEquals("good", value); }
}
