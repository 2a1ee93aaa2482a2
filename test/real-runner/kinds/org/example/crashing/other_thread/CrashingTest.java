package org.example.crashing.other_thread;

import org.example.support.Body;
import org.junit.Test;

public class CrashingTest {
  @Test public void a() { Body.ran(); }
  @Test public void dies() { Body.ran(); Body.crashOnAnotherThread(); }
  @Test public void z() { Body.ran(); }
}
