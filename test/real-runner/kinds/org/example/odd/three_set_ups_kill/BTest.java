package org.example.odd.three_set_ups_kill;

import org.example.support.Body;
import org.junit.BeforeClass;
import org.junit.Test;

public class BTest {
  @BeforeClass public static void up() { Body.kill(); }
  @Test public void t() { Body.ran(); }
}
