package org.example.red.hidden_suite;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public class MemberTest {
  @Test public void checks() { Body.ran(FlaggingSuite.raised); Assert.assertFalse(FlaggingSuite.raised); }
  @Test public void other() { Body.ran(); }
}
