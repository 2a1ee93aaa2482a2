package org.example.red.rule_fails;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TestRule;
import org.junit.runners.model.Statement;

public class FailingTest {
  @Rule public TestRule rule = (base, description) -> new Statement() {
    @Override public void evaluate() { Assert.fail("on purpose"); }
  };

  @Test public void a() { Body.ran(); }
}
