package com.example.shop;

import org.junit.Before;

public abstract class CartFixture {
  Cart cart;

  @Before public void fill() { cart = new Cart().add(100).add(200); }
}
