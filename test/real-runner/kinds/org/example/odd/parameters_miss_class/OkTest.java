package org.example.odd.parameters_miss_class;

import org.example.support.Body;
import org.junit.Test;

public class OkTest {
  @Test public void t() { Body.ran(); }
}
