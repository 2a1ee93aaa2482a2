package com.example.shop;

/** Its name is put together when the app runs. One test also uses it directly. */
public class CsvExporter {
  @Override public String toString() { return "a,b"; }
}
