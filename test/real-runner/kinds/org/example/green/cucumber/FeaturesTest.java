package org.example.green.cucumber;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.example.support.CucumberLikeRunner;
import org.junit.runner.RunWith;

@RunWith(CucumberLikeRunner.class)
public class FeaturesTest implements CucumberLikeRunner.Feature {
  @Override public String title() { return "Feature Checkout"; }
  @Override public List<String> scenarios() { return Arrays.asList("Pay by card", "Pay in cash"); }
  @Override public void play(String scenario) { Body.ran(scenario); }
}
