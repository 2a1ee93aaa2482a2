package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class CartTest extends CartFixture {
  @Test public void sums() { assertEquals(300, cart.total()); }
  @Test public void holdsThreeItems() { assertEquals(301, cart.add(1).add(1).total()); }
}
