package org.example.red.suite_set_up_fails;

import org.example.support.Body;
import org.junit.Test;

public class MemberTest {
  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
