package org.example.green.skipped_methods;

import androidx.test.filters.RequiresDevice;
import androidx.test.filters.SdkSuppress;
import androidx.test.filters.Suppress;
import org.example.support.Body;
import org.junit.Assume;
import org.junit.Ignore;
import org.junit.Test;

/** Each way to skip one test. */
public class SkippedTest {
  @Test public void runs() { Body.ran(); }
  @Ignore @Test public void ignored() { Body.ran(); }
  @Test public void assumes() { Body.ran(); Assume.assumeTrue(false); }
  @Suppress @Test public void suppressed() { Body.ran(); }
  @SdkSuppress(minSdkVersion = 99) @Test public void tooNew() { Body.ran(); }
  @RequiresDevice @Test public void onPhones() { Body.ran(); }
}
