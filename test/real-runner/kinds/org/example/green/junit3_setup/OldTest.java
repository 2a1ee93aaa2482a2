package org.example.green.junit3_setup;

import junit.extensions.TestSetup;
import junit.framework.TestCase;
import junit.framework.TestSuite;
import org.example.support.Body;

/** A scan ignores suite(). Given the name, the runner calls it. */
public class OldTest extends TestCase {
  static boolean decorated;

  public static junit.framework.Test suite() {
    TestSuite suite = new TestSuite();
    suite.addTest(new TestSetup(new TestSuite(OldTest.class)) {
      @Override protected void setUp() { decorated = true; }
    });
    return suite;
  }

  public void testA() { Body.ran(decorated); }
  public void testB() { Body.ran(decorated); }
}
