package org.example.odd.second_suite_set_up_flaky;

import org.example.support.Body;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({MTest.class})
public class Two {
  static boolean on;
  @BeforeClass public static void up() { if (Body.once("up")) throw new IllegalStateException(); on = true; }
  @AfterClass public static void down() { on = false; }
}
