package org.example.green.stateful_suite;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

/** The second member needs what the first did. */
@RunWith(Suite.class)
@Suite.SuiteClasses({Journey.LogIn.class, Journey.Buy.class})
public class Journey {
  static boolean loggedIn;

  public static class LogIn {
    @Test public void logsIn() { Body.ran(); loggedIn = true; }
  }

  public static class Buy {
    @Test public void buys() { Body.ran(); Assert.assertTrue(loggedIn); }
  }
}
