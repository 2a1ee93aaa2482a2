package com.example.shop;

import java.util.ArrayList;
import java.util.List;

class Cart {
  private final List<Integer> prices = new ArrayList<>();

  Cart add(int cents) {
    if (prices.size() < Limits.MAX_ITEMS) prices.add(cents);
    return this;
  }

  int total() { return prices.stream().reduce(0, (sum, cents) -> sum + cents); }
}
