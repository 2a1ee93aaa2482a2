package org.example.red.suite_flag;

import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

/** Its member fails only inside it. */
@RunWith(Suite.class)
@Suite.SuiteClasses({MemberTest.class})
public class FlaggingSuite {
  static boolean raised;

  @BeforeClass public static void raise() { raised = true; }
  @AfterClass public static void lower() { raised = false; }
}
