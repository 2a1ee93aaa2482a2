package org.example.crashing.suite;

import org.example.support.Body;
import org.junit.Test;

public class SecondTest {
  @Test public void b() { Body.ran(AllTests.inside); }
}
