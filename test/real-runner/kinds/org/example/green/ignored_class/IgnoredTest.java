package org.example.green.ignored_class;

import org.example.support.Body;
import org.junit.Ignore;
import org.junit.Test;

@Ignore
public class IgnoredTest {
  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
