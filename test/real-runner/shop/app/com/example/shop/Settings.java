package com.example.shop;

class Settings {
  static String currency;

  static void load() { currency = "EUR"; }
}
