package org.example.crashing.hangs;

import org.example.support.Body;
import org.junit.Test;

public class HangingTest {
  @Test public void a() { Body.ran(); }
  @Test public void dies() { Body.ran(); Body.hang(); }
  @Test public void z() { Body.ran(); }
}
