package org.example.odd.member_kills;

import org.example.support.Body;
import org.junit.BeforeClass;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({OuterTest.First.class, OuterTest.Deadly.class, OuterTest.Last.class})
public class OuterTest {
  public static class First {
    @Test public void a() { Body.ran(); }
  }

  public static class Deadly {
    @BeforeClass public static void setUp() { Body.kill(); }
    @Test public void b() { Body.ran(); }
  }

  public static class Last {
    @Test public void c() { Body.ran(); }
  }
}
