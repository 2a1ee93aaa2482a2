package org.example.red.case_fails;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class CasesTest {
  @Parameterized.Parameters(name = "{index}: {0}") public static List<String> values() { return Arrays.asList("good", "bad, very"); }
  @Parameterized.Parameter public String value;

  @Test public void m() { Body.ran(value); Assert.assertEquals("good", value); }
}
