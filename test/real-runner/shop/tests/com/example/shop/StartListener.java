package com.example.shop;

import org.junit.runner.Description;
import org.junit.runner.notification.RunListener;

/** Only a runner argument names it. */
public class StartListener extends RunListener {
  @Override public void testStarted(Description test) {}
}
