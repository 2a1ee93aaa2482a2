package org.example.crashing.suite;

import org.example.support.Body;
import org.junit.Test;

public class FirstTest {
  @Test public void dies() { Body.ran(); if (AllTests.inside) Body.kill(); }
}
