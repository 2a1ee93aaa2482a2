package org.example.odd.parameterized_member_kills;

import org.example.support.Body;
import org.junit.Test;

public class ATest {
  @Test public void t() { Body.ran(); }
}
