package com.example.shop;

/** Only a file in META-INF/services names it. */
public class CardPayment implements Payment {
  @Override public String name() { return "card"; }
}
