package org.example.green.patrol;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** Like Patrol's: a parameterized class whose cases are Dart tests. */
@RunWith(Parameterized.class)
public class MainActivityTest {
  @Parameterized.Parameters(name = "{0}") public static List<String> values() { return Arrays.asList("login_test signs in", "login_test signs out"); }
  @Parameterized.Parameter public String value;

  @Test public void runDartTest() { Body.ran(value); }
}
