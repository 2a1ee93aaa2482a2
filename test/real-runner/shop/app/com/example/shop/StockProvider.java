package com.example.shop;

import android.content.ContentProvider;

/** Only the manifest names it. */
public class StockProvider extends ContentProvider {
  @Override public boolean onCreate() { return true; }
}
