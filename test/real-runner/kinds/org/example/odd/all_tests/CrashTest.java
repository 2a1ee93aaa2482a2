package org.example.odd.all_tests;

import org.example.support.Body;
import org.junit.Test;

public class CrashTest {
  @Test public void t() { Body.ran(); if (Body.once("x")) Body.kill(); }
}
