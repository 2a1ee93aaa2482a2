package org.example.odd.suite_tear_down_kills;

import org.example.support.Body;
import org.junit.AfterClass;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({ATest.class, BTest.class})
public class All {
  @AfterClass public static void down() { Body.kill(); }
}
