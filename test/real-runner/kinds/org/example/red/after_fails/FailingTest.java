package org.example.red.after_fails;

import org.example.support.Body;
import org.junit.After;
import org.junit.Assert;
import org.junit.Test;

public class FailingTest {
  @After public void tearDown() { Assert.fail("on purpose"); }

  @Test public void a() { Body.ran(); }
}
