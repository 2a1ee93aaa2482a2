package org.example.red.class_set_up_fails;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.BeforeClass;
import org.junit.Test;

public class FailingTest {
  @BeforeClass public static void setUp() { Assert.fail("on purpose"); }

  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
