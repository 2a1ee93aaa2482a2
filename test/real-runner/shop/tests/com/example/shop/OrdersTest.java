package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class OrdersTest {
  @Test public void finds() { assertEquals("orders/7", Orders.open().find(7)); }
}
