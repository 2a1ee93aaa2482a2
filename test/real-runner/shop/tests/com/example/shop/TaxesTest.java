package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class TaxesTest {
  @Test public void roundsDown() { assertEquals(190, Taxes.of(19).applyAsInt(1010)); }
}
