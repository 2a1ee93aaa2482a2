package org.example.flaky.cases;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class CasesTest {
  @Parameterized.Parameters(name = "{0}") public static List<String> values() { return Arrays.asList("steady", "wobbly, a bit"); }
  @Parameterized.Parameter public String value;

  @Test public void m() { Body.ran(value); if (!value.equals("steady")) Assert.assertFalse(Body.once("case")); }
}
