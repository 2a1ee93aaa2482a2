package org.example.red.parameters_fail;

import java.util.List;
import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class BrokenTest {
  @Parameterized.Parameters public static List<String> values() { throw new IllegalStateException("on purpose"); }

  @Test public void m() { Body.ran(); }
}
