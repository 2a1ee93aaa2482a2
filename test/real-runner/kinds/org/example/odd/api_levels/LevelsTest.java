package org.example.odd.api_levels;

import androidx.test.filters.SdkSuppress;
import org.example.support.Body;
import org.junit.Test;

public class LevelsTest {
  @SdkSuppress(maxSdkVersion = 29) @Test public void old() { Body.ran(); }
  @SdkSuppress(minSdkVersion = 30) @Test public void recent() { Body.ran(); }
  @Test public void any() { Body.ran(); }
}
