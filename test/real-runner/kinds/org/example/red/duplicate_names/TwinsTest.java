package org.example.red.duplicate_names;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** Two cases have one name, and the second fails. */
@RunWith(Parameterized.class)
public class TwinsTest {
  @Parameterized.Parameters(name = "same") public static List<String> values() { return Arrays.asList("good", "bad"); }
  @Parameterized.Parameter public String value;

  @Test public void m() { Body.ran(value); Assert.assertEquals("good", value); }
}
