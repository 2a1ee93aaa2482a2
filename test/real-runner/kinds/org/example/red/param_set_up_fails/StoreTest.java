package org.example.red.param_set_up_fails;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** The runner gives the parameter as the class. */
@RunWith(Parameterized.class)
public class StoreTest {
  @Parameterized.Parameters(name = "{0}") public static List<String> values() { return Arrays.asList("file", "room"); }
  @Parameterized.Parameter public String value;

  @Parameterized.BeforeParam public static void open(String store) { Assert.assertEquals("file", store); }

  @Test public void saves() { Body.ran(value); }
}
