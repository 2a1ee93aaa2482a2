package org.example.odd.three_set_ups_kill;

import org.example.support.Body;
import org.junit.Test;

public class DTest {
  @Test public void t() { Body.ran(); }
}
