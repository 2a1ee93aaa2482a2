package org.example.odd.borrowed_root;

import java.util.Arrays;
import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runner.Runner;
import org.junit.runner.notification.RunNotifier;
import org.junit.runners.JUnit4;
import org.junit.runners.Suite;

/** It has a test of its own, and its runner also runs a class that a scan finds too. */
@RunWith(CartTest.WithMember.class)
public class CartTest {
  static boolean running;

  @Test public void own() { Body.ran(); }

  public static class WithMember extends Suite {
    public WithMember(Class<?> own) throws Exception {
      super(own, Arrays.<Runner>asList(new JUnit4(MemberTest.class), new JUnit4(own)));
    }

    @Override public void run(RunNotifier notifier) {
      running = true;
      super.run(notifier);
      running = false;
    }
  }
}
