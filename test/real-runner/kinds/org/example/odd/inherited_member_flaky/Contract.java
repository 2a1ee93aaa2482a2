package org.example.odd.inherited_member_flaky;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public abstract class Contract {
  public static class Reads { @Test public void t() { Body.ran(); if (Body.once("r")) Assert.fail(); } }
}
