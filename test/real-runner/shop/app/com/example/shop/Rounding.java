package com.example.shop;

/** Only a method handle names it. */
class Rounding {
  static int toTens(int cents) { return cents / 10 * 10; }
}
