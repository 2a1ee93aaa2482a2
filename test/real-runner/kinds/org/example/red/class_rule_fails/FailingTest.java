package org.example.red.class_rule_fails;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.ClassRule;
import org.junit.Test;
import org.junit.rules.TestRule;
import org.junit.runners.model.Statement;

public class FailingTest {
  @ClassRule public static TestRule rule = (base, description) -> new Statement() {
    @Override public void evaluate() { Assert.fail("on purpose"); }
  };

  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); }
}
