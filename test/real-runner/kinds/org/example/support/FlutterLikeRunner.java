package org.example.support;

import java.util.Map;
import java.util.TreeSet;
import org.junit.runner.Description;
import org.junit.runner.Runner;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunNotifier;

/** Like Flutter's: it describes one test, cannot be filtered, and reports other names once all have ended. */
public class FlutterLikeRunner extends Runner {
  public interface DartTests { Map<String, Boolean> runAll(); }

  private final Class<?> testClass;

  public FlutterLikeRunner(Class<?> testClass) { this.testClass = testClass; }

  @Override public Description getDescription() { return Description.createTestDescription(testClass, "Flutter Tests"); }

  @Override public void run(RunNotifier notifier) {
    Map<String, Boolean> results;
    try {
      results = ((DartTests) testClass.getConstructor().newInstance()).runAll();
    } catch (ReflectiveOperationException error) {
      throw new IllegalStateException(error);
    }
    for (String name : new TreeSet<>(results.keySet())) {
      Description test = Description.createTestDescription(testClass, name);
      notifier.fireTestStarted(test);
      if (!results.get(name)) notifier.fireTestFailure(new Failure(test, new Exception("Dart test failed")));
      notifier.fireTestFinished(test);
    }
  }
}
