package com.example.shop;

import android.app.Application;
import android.content.Context;

public class ShopApp extends Application {
  public static Context context;

  @Override public void onCreate() {
    context = this;
    Settings.load();
  }
}
