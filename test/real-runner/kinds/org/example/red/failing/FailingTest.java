package org.example.red.failing;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public class FailingTest {
  @Test public void passes() { Body.ran(); }
  @Test public void fails() { Body.ran(); Assert.fail("on purpose"); }
  @Test public void throwsUp() { Body.ran(); throw new IllegalStateException("on purpose"); }
}
