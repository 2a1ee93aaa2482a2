package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class HalfPriceTest extends CartFixture {
  @Test public void halvesTheCart() { assertEquals(150, new HalfPrice().apply(cart.total())); }
}
