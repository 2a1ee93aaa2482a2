package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class ReceiptsTest {
  @Test public void prints() throws Exception { assertEquals("paper", Receipts.print()); }
}
