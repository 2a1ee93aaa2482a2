package org.example.red.suite_tear_down_fails;

import org.example.support.Body;
import org.junit.Test;

public class MemberTest {
  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
