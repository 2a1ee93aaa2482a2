package org.example.green.suite;

import org.example.support.Body;
import org.junit.Test;

public class SecondTest {
  @Test public void c() { Body.ran(); }
}
