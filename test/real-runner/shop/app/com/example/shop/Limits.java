package com.example.shop;

/** The compiler copies the constant to where it is used. */
class Limits {
  static final int MAX_ITEMS = 3;
}
