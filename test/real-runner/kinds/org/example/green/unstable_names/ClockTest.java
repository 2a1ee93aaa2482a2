package org.example.green.unstable_names;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** Each process gives its cases new names. */
@RunWith(Parameterized.class)
public class ClockTest {
  @Parameterized.Parameters(name = "{0} at {1}") public static List<Object[]> values() {
    long now = System.nanoTime();
    return Arrays.asList(new Object[] {"x", "t" + now}, new Object[] {"y", new Object() { @Override public String toString() { return "Thing@" + Long.toHexString(now); } }});
  }
  @Parameterized.Parameter(0) public String value;
  @Parameterized.Parameter(1) public Object stamp;

  @Test public void m() { Body.ran(value); }
}
