package com.example.shop;

class Queries {
  static String byId(String table, int id) { return table + "/" + id; }
}
