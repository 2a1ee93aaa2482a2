package com.example.shop;

import android.app.Activity;
import android.content.Intent;
import android.os.Bundle;

/** Only the manifest names it. */
public class HomeActivity extends Activity {
  @Override protected void onCreate(Bundle state) {
    setContentView(R.layout.home);
    startActivity(new Intent("com.example.shop.CHECK_OUT"));
  }
}
