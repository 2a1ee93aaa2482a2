package org.example.red.static_initializer;

import org.example.support.Body;
import org.junit.Test;

public class FailingTest {
  static final int NUMBER = Integer.parseInt("none");

  @Test public void a() { Body.ran(); }
}
