package com.example.shop;

class Words {
  static String capital(String word) { return word.substring(0, 1).toUpperCase() + word.substring(1); }
}
