package org.example.odd.suite_tear_down_kills;

import org.example.support.Body;
import org.junit.Test;

public class ATest {
  @Test public void t() { Body.ran(); }
}
