package com.example.shop;

import static org.junit.Assert.assertEquals;

import androidx.test.ext.junit.runners.AndroidJUnit4;
import org.junit.Test;
import org.junit.runner.RunWith;

@RunWith(AndroidJUnit4.class)
public class MoneyTest {
  @Test public void hasTheCurrency() { assertEquals("2 EUR", Money.format(200)); }
}
