package org.example.green.inherited;

import org.example.support.Body;
import org.junit.Test;

public class FirstTest extends BaseTest {
  @Test public void own() { Body.ran(); }
  @Override public void overridden() { Body.ran(); }
}
