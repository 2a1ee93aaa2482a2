package org.example.red.before_fails;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Before;
import org.junit.Test;

public class FailingTest {
  @Before public void setUp() { Assert.fail("on purpose"); }

  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
