package org.example.odd.all_tests;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public class MTest {
  @Test public void t() { Body.ran(); Assert.assertTrue(AllTests.inside); }
}
