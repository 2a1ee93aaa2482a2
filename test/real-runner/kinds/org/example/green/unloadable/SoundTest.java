package org.example.green.unloadable;

import org.example.support.Body;
import org.junit.Test;

public class SoundTest {
  @Test public void a() { Body.ran(); }
}
