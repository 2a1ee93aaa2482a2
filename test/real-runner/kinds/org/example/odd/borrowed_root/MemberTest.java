package org.example.odd.borrowed_root;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public class MemberTest {
  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
  @Test public void failsInside() { Assert.assertFalse(CartTest.running); }
}
