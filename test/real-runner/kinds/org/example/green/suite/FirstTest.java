package org.example.green.suite;

import org.example.support.Body;
import org.junit.Test;

public class FirstTest {
  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
