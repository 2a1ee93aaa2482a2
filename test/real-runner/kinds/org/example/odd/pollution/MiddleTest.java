package org.example.odd.pollution;

import org.example.support.Body;
import org.junit.Test;

public class MiddleTest {
  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
