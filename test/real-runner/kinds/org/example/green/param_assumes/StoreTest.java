package org.example.green.param_assumes;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Assume;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class StoreTest {
  @Parameterized.Parameters(name = "{0}") public static List<String> values() { return Arrays.asList("file", "room"); }
  @Parameterized.Parameter public String value;

  @Parameterized.BeforeParam public static void open(String store) { Assume.assumeTrue(store.equals("file")); }

  @Test public void saves() { Body.ran(value); }
}
