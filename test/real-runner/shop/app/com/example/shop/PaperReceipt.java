package com.example.shop;

/** Only a string names it. */
public class PaperReceipt {
  @Override public String toString() { return "paper"; }
}
