package org.example.odd.inherited_member_fails;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public abstract class Contract {
  public static class Reads { @Test public void t() { Body.ran(); Assert.fail(); } }
}
