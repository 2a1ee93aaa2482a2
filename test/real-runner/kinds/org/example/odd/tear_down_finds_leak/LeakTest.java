package org.example.odd.tear_down_finds_leak;

import org.example.support.Body;
import org.junit.AfterClass;
import org.junit.Assert;
import org.junit.Test;

public class LeakTest {
  static int open;
  @AfterClass public static void down() { Assert.assertEquals(0, open); }
  @Test public void a() { Body.ran(); open++; }
  @Test public void b() { Body.ran(); }
}
