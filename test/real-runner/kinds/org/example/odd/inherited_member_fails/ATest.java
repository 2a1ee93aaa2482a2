package org.example.odd.inherited_member_fails;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public class ATest {
  @Test public void t() { Body.ran(); if (Body.once("b")) Assert.fail(); }
}
