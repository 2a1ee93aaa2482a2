package org.example.green.parameterized;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class NumberedTest {
  @Parameterized.Parameters public static List<String> values() { return Arrays.asList("x", "y"); }
  @Parameterized.Parameter public String value;

  @Test public void a() { Body.ran(value); }
  @Test public void b() { Body.ran(value); }
}
