package org.example.odd.api_levels;

import androidx.test.filters.SdkSuppress;
import org.example.support.Body;
import org.junit.Test;
import org.junit.experimental.runners.Enclosed;
import org.junit.runner.RunWith;

@RunWith(Enclosed.class)
public class OuterTest {
  public static class Inner {
    @SdkSuppress(maxSdkVersion = 29) @Test public void old() { Body.ran(); }
    @SdkSuppress(minSdkVersion = 30) @Test public void recent() { Body.ran(); }
  }
}
