package com.example.shop;

class HalfPrice extends Discount {
  @Override int off(int cents) { return cents / 2; }
}
