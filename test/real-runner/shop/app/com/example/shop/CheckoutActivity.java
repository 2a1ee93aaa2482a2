package com.example.shop;

import android.app.Activity;
import android.os.Bundle;

public class CheckoutActivity extends Activity {
  @Override protected void onCreate(Bundle state) { new Cart().total(); }
}
