package org.example.flaky.unstable_names;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class ClockTest {
  @Parameterized.Parameters(name = "{0}") public static List<String> values() { return Arrays.asList("first at " + System.nanoTime(), "second at " + System.nanoTime()); }
  @Parameterized.Parameter public String value;

  @Test public void m() { Body.ran(value.charAt(0)); if (value.startsWith("second")) Assert.assertFalse(Body.once("clock")); }
}
