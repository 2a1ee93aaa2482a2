package com.example.shop;

class Shipping {
  private static final int[] BY_ZONE = {100, 250, 900};

  static int cost(String country) {
    try {
      return BY_ZONE[zoneOf(country)];
    } catch (ArrayIndexOutOfBoundsException unknown) {
      return 0;
    }
  }

  private static int zoneOf(String country) {
    switch (country) {
      case "DE": return 0;
      case "FR": return 1;
      case "NZ": return 2;
      default: return -1;
    }
  }
}
