package org.example.odd.nested_set_up_kills;

import org.example.support.Body;
import org.junit.BeforeClass;
import org.junit.Test;
import org.junit.experimental.runners.Enclosed;
import org.junit.runner.RunWith;

@RunWith(Enclosed.class)
public class OuterTest {
  public static class A { @Test public void t() { Body.ran(); } }
  public static class B { @Test public void t() { Body.ran(); } }
  public static class C { @Test public void t() { Body.ran(); } }
  public static class D { @BeforeClass public static void up() { Body.kill(); } @Test public void t() { Body.ran(); } }
  public static class E { @Test public void t() { Body.ran(); } }
}
