package com.example.shop;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

public class CsvExporterTest {
  @Test public void hasCommas() { assertEquals("a,b", new CsvExporter().toString()); }
}
