package org.example.odd.suite_after_member;

import org.example.support.Body;
import org.junit.Test;

public class ATest {
  @Test public void t() { Body.ran(); }
}
