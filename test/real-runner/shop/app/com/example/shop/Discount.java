package com.example.shop;

abstract class Discount {
  abstract int off(int cents);

  int apply(int cents) { return Math.max(0, cents - off(cents)); }
}
