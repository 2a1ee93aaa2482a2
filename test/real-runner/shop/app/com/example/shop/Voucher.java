package com.example.shop;

class Voucher extends Discount {
  @Override int off(int cents) { return 500; }
}
