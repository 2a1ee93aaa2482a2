package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;
import org.tinydb.Databases;

public class GreetingTest {
  @Test public void greets() { assertEquals("Hello", Databases.create(System.getProperty("shop.greeting")).toString()); }
}
