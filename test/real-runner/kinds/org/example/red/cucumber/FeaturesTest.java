package org.example.red.cucumber;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.example.support.CucumberLikeRunner;
import org.junit.Assert;
import org.junit.runner.RunWith;

@RunWith(CucumberLikeRunner.class)
public class FeaturesTest implements CucumberLikeRunner.Feature {
  @Override public String title() { return "Feature Refunds"; }
  @Override public List<String> scenarios() { return Arrays.asList("Pay by card", "Pay in cash"); }
  @Override public void play(String scenario) { Body.ran(scenario); Assert.assertEquals("Pay by card", scenario); }
}
