package org.example.green.inherited;

import org.example.support.Body;
import org.junit.Test;

/** Never run itself. */
public abstract class BaseTest {
  @Test public void inherited() { Body.ran(getClass().getSimpleName()); }
  @Test public void overridden() { Body.ran(); }
}
