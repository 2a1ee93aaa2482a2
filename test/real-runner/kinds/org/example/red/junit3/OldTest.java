package org.example.red.junit3;

import junit.framework.TestCase;
import org.example.support.Body;

public class OldTest extends TestCase {
  public void testPasses() { Body.ran(); }
  public void testFails() { Body.ran(); fail("on purpose"); }
}
