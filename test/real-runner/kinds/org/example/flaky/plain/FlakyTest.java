package org.example.flaky.plain;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public class FlakyTest {
  @Test public void steady() { Body.ran(); }
  @Test public void wobbles() { Body.ran(); Assert.assertFalse(Body.once("plain")); }
}
