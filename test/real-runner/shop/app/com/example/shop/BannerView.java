package com.example.shop;

import android.view.View;

/** Only a layout names it. */
public class BannerView extends View {
  final String text = Money.format(0);
}
