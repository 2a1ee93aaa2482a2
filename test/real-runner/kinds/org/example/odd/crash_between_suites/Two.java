package org.example.odd.crash_between_suites;

import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({MTest.class})
public class Two {
  static boolean on;
  @BeforeClass public static void up() { on = true; }
  @AfterClass public static void down() { on = false; }
}
