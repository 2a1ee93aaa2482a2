package org.example.odd.all_tests;

import org.junit.runner.RunWith;

@RunWith(org.junit.runners.AllTests.class)
public class AllTests {
  static boolean inside;
  public static junit.framework.Test suite() {
    junit.framework.TestSuite all = new junit.framework.TestSuite();
    all.addTest(new junit.framework.JUnit4TestAdapter(MTest.class));
    return new junit.extensions.TestSetup(all) { protected void setUp() { inside = true; } protected void tearDown() { inside = false; } };
  }
}
