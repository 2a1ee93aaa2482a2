package org.example.green.no_parameters;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** With no parameters, the class is reported as one passing entry or not at all. */
@RunWith(Parameterized.class)
public class EmptyTest {
  @Parameterized.Parameters public static List<String> values() { return Arrays.asList(); }
  @Parameterized.Parameter public String value;

  @Test public void m() { Body.ran(value); }
}
