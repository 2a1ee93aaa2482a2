package org.example.green.class_rule_assumes;

import org.example.support.Body;
import org.junit.Assume;
import org.junit.ClassRule;
import org.junit.Test;
import org.junit.rules.TestRule;
import org.junit.runners.model.Statement;

public class AssumingTest {
  @ClassRule public static TestRule rule = (base, description) -> new Statement() {
    @Override public void evaluate() { Assume.assumeTrue(false); }
  };

  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
