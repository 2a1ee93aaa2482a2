package org.example.green.before_assumes;

import org.example.support.Body;
import org.junit.Assume;
import org.junit.Before;
import org.junit.Test;

public class AssumingTest {
  @Before public void setUp() { Assume.assumeTrue(false); }

  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
