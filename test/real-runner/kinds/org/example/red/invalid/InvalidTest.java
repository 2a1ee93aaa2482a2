package org.example.red.invalid;

import org.example.support.Body;
import org.junit.Test;

/** A test with a parameter makes the whole class invalid. */
public class InvalidTest {
  @Test public void a() { Body.ran(); }
  @Test public void b(int number) {}
}
