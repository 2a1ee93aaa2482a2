package org.example.red.suite_tear_down_fails;

import org.junit.AfterClass;
import org.junit.Assert;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({MemberTest.class})
public class FailingSuite {
  @AfterClass public static void tearDown() { Assert.fail("on purpose"); }
}
