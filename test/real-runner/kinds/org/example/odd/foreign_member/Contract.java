package org.example.odd.foreign_member;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public abstract class Contract {
  public static class Inherited {
    @Test public void t() { Assert.assertFalse(Body.once("inherited")); }
  }
}
