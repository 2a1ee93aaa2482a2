package org.example.odd.nested_suites;

import org.example.support.Body;
import org.junit.Test;

public class XTest {
  @Test public void t() { Body.ran(); if (Body.once("x")) Body.kill(); }
}
