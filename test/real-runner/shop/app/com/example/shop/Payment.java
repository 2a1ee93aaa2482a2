package com.example.shop;

import java.util.ServiceLoader;

public interface Payment {
  String name();

  static String first() { return ServiceLoader.load(Payment.class).iterator().next().name(); }
}
