package org.example.red.suite_method;

import junit.framework.JUnit4TestAdapter;
import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

/** A listing leaves this class out. */
public class AdaptedTest {
  public static junit.framework.Test suite() { return new JUnit4TestAdapter(AdaptedTest.class); }

  @Test public void passes() { Body.ran(); }
  @Test public void fails() { Body.ran(); Assert.fail("on purpose"); }
}
