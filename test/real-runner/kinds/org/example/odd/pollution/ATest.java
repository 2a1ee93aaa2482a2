package org.example.odd.pollution;

import org.example.support.Body;
import org.junit.Test;

public class ATest {
  static boolean polluted;

  @Test public void harmless() { Body.ran(); }
  @Test public void pollutes() { Body.ran(); polluted = true; }
}
