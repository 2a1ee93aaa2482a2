package com.example.shop;

/** Nothing names it: a library loads it by a name that comes from outside the APKs. */
public class Greeting {
  @Override public String toString() { return Words.capital("hello"); }
}
