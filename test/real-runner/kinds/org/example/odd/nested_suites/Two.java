package org.example.odd.nested_suites;

import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({MTest.class, PTest.class})
public class Two {
  static boolean on;
  @BeforeClass public static void up() { on = true; }
  @AfterClass public static void down() { on = false; }
}
