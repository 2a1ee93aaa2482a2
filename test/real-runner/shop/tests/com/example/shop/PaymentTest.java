package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class PaymentTest {
  @Test public void findsTheCard() { assertEquals("card", Payment.first()); }
}
