package com.example.shop;

import android.content.Intent;
import org.junit.Test;

public class HomeTest {
  @Test public void opens() { ShopApp.context.startActivity(new Intent("android.intent.action.MAIN")); }
}
