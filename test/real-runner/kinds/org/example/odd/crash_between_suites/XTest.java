package org.example.odd.crash_between_suites;

import org.example.support.Body;
import org.junit.AfterClass;
import org.junit.Test;

public class XTest {
  @AfterClass public static void down() { Body.kill(); }
  @Test public void t() { Body.ran(); }
}
