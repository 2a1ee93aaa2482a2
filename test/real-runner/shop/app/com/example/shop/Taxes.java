package com.example.shop;

import java.util.function.IntUnaryOperator;

class Taxes {
  static final IntUnaryOperator ROUNDING = Rounding::toTens;

  static IntUnaryOperator of(int percent) {
    return new IntUnaryOperator() {
      @Override public int applyAsInt(int cents) { return ROUNDING.applyAsInt(cents * percent / 100); }
    };
  }
}
