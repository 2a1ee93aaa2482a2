package com.example.shop;

class Receipts {
  static String print() throws Exception {
    return Class.forName("com.example.shop.PaperReceipt").getConstructor().newInstance().toString();
  }
}
