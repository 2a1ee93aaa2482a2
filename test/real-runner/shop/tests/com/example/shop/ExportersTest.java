package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class ExportersTest {
  @Test public void exports() throws Exception { assertEquals("a,b", Exporters.export("Csv")); }
}
