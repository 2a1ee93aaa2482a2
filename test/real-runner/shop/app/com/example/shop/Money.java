package com.example.shop;

class Money {
  static String format(int cents) { return cents / 100 + " " + Settings.currency; }
}
