package org.example.odd.cases_by_api_level;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class RowsTest {
  @Parameterized.Parameters(name = "{0}")
  public static Object[] data() { return new Object[] {0, 1}; }
  @Parameterized.Parameter public int p;
  @androidx.test.filters.SdkSuppress(minSdkVersion = 30)
  @Test public void recent() { Body.ran(p); if (Body.once("r" + p)) Assert.fail(); }
  @androidx.test.filters.SdkSuppress(maxSdkVersion = 29)
  @Test public void old() { Body.ran(p); if (Body.once("o" + p)) Assert.fail(); }
  @Test public void m() { Body.ran(p); }
}
