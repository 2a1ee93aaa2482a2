package org.example.crashing.suite;

import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({FirstTest.class, SecondTest.class})
public class AllTests {
  static boolean inside;

  @BeforeClass public static void enter() { inside = true; }
  @AfterClass public static void leave() { inside = false; }
}
