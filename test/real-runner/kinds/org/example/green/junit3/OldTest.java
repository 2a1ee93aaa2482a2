package org.example.green.junit3;

import junit.framework.TestCase;
import org.example.support.Body;

public class OldTest extends TestCase {
  public void testA() { Body.ran(); }
  public void testB() { Body.ran(); }
  public void helper() { fail(); }
}
