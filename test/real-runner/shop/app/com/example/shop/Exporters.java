package com.example.shop;

class Exporters {
  static String export(String format) throws Exception {
    return Class.forName("com.example.shop." + format + "Exporter").getConstructor().newInstance().toString();
  }
}
