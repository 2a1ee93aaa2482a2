package com.example.shop;

final class R {
  static final class layout {
    static final int home = 0x7f020000;
  }
}
