package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({TaxesTest.class, PricesSuite.Free.class})
public class PricesSuite {
  public static class Free {
    @Test public void costsNothing() { assertEquals(0, new HalfPrice().apply(0)); }
  }
}
