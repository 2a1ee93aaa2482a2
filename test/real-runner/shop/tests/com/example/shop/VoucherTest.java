package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class VoucherTest {
  @Test public void takesFiveOff() { assertEquals(100, new Voucher().apply(600)); }
  @Test public void neverPaysOut() { assertEquals(0, new Voucher().apply(100)); }
}
