package org.example.green.plain;

import org.example.support.Body;
import org.example.support.Slow;
import org.junit.Test;

public class PayTest {
  @Test public void pays() { Body.ran(); }
  @Slow @Test public void refunds() { Body.ran(); }
}
