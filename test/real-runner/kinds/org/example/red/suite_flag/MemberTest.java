package org.example.red.suite_flag;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public class MemberTest {
  @Test public void checks() { Body.ran(FlaggingSuite.raised); Assert.assertFalse(FlaggingSuite.raised); }
  @Test public void other() { Body.ran(); }
}
