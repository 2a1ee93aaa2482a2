package org.example.odd.scoped_runner;

import android.os.Bundle;
import androidx.test.runner.AndroidJUnitRunner;

public class ScopedAndroidJUnitRunner extends AndroidJUnitRunner {
  @Override public void onCreate(Bundle arguments) {
    arguments.putString("notPackage", "org.example.red");
    super.onCreate(arguments);
  }
}
