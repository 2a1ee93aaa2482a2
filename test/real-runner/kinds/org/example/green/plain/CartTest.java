package org.example.green.plain;

import androidx.test.ext.junit.runners.AndroidJUnit4;
import androidx.test.filters.LargeTest;
import androidx.test.filters.SmallTest;
import org.example.support.Body;
import org.example.support.Slow;
import org.junit.Test;
import org.junit.runner.RunWith;

/** Ordinary tests, with sizes and an annotation to filter by. */
@RunWith(AndroidJUnit4.class)
@SmallTest
public class CartTest {
  @Test public void adds() { Body.ran(); }
  @LargeTest @Test public void removes() { Body.ran(); }
  @Slow @Test public void totals() { Body.ran(); }
  @Test public void empties() { Body.ran(); }
}
