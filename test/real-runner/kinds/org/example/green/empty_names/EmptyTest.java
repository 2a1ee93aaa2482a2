package org.example.green.empty_names;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class EmptyTest {
  @Parameterized.Parameters(name = "") public static List<String> values() { return Arrays.asList("x", "y"); }
  @Parameterized.Parameter public String value;

  @Test public void m() { Body.ran(value); }
}
