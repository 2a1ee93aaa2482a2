package org.example.red.param_tear_down_fails;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class StoreTest {
  @Parameterized.Parameters(name = "{0}") public static List<String> values() { return Arrays.asList("disk", "cloud"); }
  @Parameterized.Parameter public String value;

  @Parameterized.AfterParam public static void close(String store) { Assert.assertEquals("disk", store); }

  @Test public void saves() { Body.ran(value); }
}
