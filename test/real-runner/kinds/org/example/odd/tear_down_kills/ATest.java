package org.example.odd.tear_down_kills;

import org.example.support.Body;
import org.junit.AfterClass;
import org.junit.Test;

public class ATest {
  @AfterClass public static void down() { Body.kill(); }
  @Test public void a() { Body.ran(); }
  @Test public void t() { Body.ran(); }
}
