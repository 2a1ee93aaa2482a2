package org.example.green.rule_assumes;

import org.example.support.Body;
import org.junit.Assume;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TestRule;
import org.junit.runners.model.Statement;

public class AssumingTest {
  @Rule public TestRule rule = (base, description) -> new Statement() {
    @Override public void evaluate() { Assume.assumeTrue(false); }
  };

  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
