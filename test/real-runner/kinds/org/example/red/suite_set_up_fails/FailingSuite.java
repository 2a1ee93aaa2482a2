package org.example.red.suite_set_up_fails;

import org.junit.Assert;
import org.junit.BeforeClass;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({MemberTest.class})
public class FailingSuite {
  @BeforeClass public static void setUp() { Assert.fail("on purpose"); }
}
