package org.example.crashing.killed;

import org.example.support.Body;
import org.junit.Test;

public class KilledTest {
  @Test public void a() { Body.ran(); }
  @Test public void dies() { Body.ran(); Body.kill(); }
  @Test public void z() { Body.ran(); }
}
