package org.example.odd.tear_down_finds_leak;

import org.example.support.Body;
import org.junit.Test;

public class ZTest {
  @Test public void t() { Body.ran(); if (Body.once("x")) Body.kill(); }
}
