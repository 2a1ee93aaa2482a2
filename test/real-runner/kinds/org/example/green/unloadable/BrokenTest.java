package org.example.green.unloadable;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

/** Its superclass is missing at run time, so a scan passes over it. */
public class BrokenTest extends Missing {
  @Test public void a() { Body.ran(); Assert.fail("on purpose"); }
}
