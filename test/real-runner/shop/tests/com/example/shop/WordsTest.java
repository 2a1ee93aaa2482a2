package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class WordsTest {
  @Test public void capitalizes() { assertEquals("Ab", Words.capital("ab")); }
}
