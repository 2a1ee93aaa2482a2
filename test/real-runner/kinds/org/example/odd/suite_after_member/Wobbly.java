package org.example.odd.suite_after_member;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.BeforeClass;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses(ATest.class)
public class Wobbly {
  @BeforeClass public static void setUp() { Assert.assertFalse(Body.once("set-up")); }
}
