package org.example.red.hidden_suite;

import org.example.support.HiddenSuite;
import org.junit.AfterClass;
import org.junit.BeforeClass;
import org.junit.runner.RunWith;

/** The same, but the APK does not show the member. */
@RunWith(HiddenSuite.class)
public class FlaggingSuite {
  static boolean raised;

  @BeforeClass public static void raise() { raised = true; }
  @AfterClass public static void lower() { raised = false; }
}
