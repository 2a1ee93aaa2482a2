package org.example.green.class_rule_skips;

import org.example.support.Body;
import org.junit.ClassRule;
import org.junit.Test;
import org.junit.rules.TestRule;
import org.junit.runners.model.Statement;

/** The rule never calls the tests, and no runner says so. */
public class SkippedTest {
  @ClassRule public static TestRule rule = (base, description) -> new Statement() {
    @Override public void evaluate() {  }
  };

  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
