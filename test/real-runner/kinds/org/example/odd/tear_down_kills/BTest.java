package org.example.odd.tear_down_kills;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public class BTest {
  @Test public void t() { Body.ran(); if (Body.once("b")) Assert.fail(); }
}
