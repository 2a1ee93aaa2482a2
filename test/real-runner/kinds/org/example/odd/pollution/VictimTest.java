package org.example.odd.pollution;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public class VictimTest {
  @Test public void suffers() { Body.ran(); Assert.assertFalse(ATest.polluted); }
}
