package org.example.flaky.class_set_up;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.BeforeClass;
import org.junit.Test;

public class FlakyTest {
  @BeforeClass public static void setUp() { Assert.assertFalse(Body.once("class")); }

  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
