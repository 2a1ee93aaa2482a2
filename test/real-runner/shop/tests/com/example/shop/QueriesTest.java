package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class QueriesTest {
  @Test public void joins() { assertEquals("a/1", Queries.byId("a", 1)); }
}
