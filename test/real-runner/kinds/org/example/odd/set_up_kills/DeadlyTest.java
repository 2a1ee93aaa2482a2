package org.example.odd.set_up_kills;

import org.example.support.Body;
import org.junit.BeforeClass;
import org.junit.Test;

public class DeadlyTest {
  @BeforeClass public static void setUp() { Body.kill(); }

  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
