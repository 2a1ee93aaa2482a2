package org.example.support;

import java.util.List;
import org.junit.runner.Description;
import org.junit.runner.notification.RunNotifier;
import org.junit.runners.ParentRunner;
import org.junit.runners.model.Statement;

/** Like Cucumber's: a feature's title takes the place of the class's name. */
public class CucumberLikeRunner extends ParentRunner<String> {
  public interface Feature {
    String title();
    List<String> scenarios();
    void play(String scenario);
  }

  private final Feature feature;

  public CucumberLikeRunner(Class<?> testClass) throws Exception {
    super(testClass);
    feature = (Feature) testClass.getConstructor().newInstance();
  }

  @Override protected List<String> getChildren() { return feature.scenarios(); }

  @Override protected Description describeChild(String scenario) {
    return Description.createTestDescription(feature.title(), scenario, scenario);
  }

  @Override protected void runChild(String scenario, RunNotifier notifier) {
    runLeaf(new Statement() {
      @Override public void evaluate() { feature.play(scenario); }
    }, describeChild(scenario), notifier);
  }
}
