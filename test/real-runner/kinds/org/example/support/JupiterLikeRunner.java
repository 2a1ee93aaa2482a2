package org.example.support;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.runner.Description;
import org.junit.runner.Runner;
import org.junit.runner.manipulation.Filter;
import org.junit.runner.manipulation.Filterable;
import org.junit.runner.manipulation.NoTestsRemainException;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunNotifier;

/** Like JUnit 5's bridge: it describes and filters a parameterized method, and reports the method's cases. */
public class JupiterLikeRunner extends Runner implements Filterable {
  private final Class<?> testClass;
  private final List<Method> methods = new ArrayList<>();

  public JupiterLikeRunner(Class<?> testClass) {
    this.testClass = testClass;
    for (Method method : testClass.getMethods())
      if (method.isAnnotationPresent(org.junit.jupiter.api.Test.class)) methods.add(method);
    methods.sort((a, b) -> a.getName().compareTo(b.getName()));
  }

  @Override public Description getDescription() {
    Description description = Description.createSuiteDescription(testClass);
    for (Method method : methods) description.addChild(describe(method));
    return description;
  }

  @Override public void filter(Filter filter) throws NoTestsRemainException {
    methods.removeIf(method -> !filter.shouldRun(describe(method)));
    if (methods.isEmpty()) throw new NoTestsRemainException();
  }

  @Override public void run(RunNotifier notifier) {
    for (Method method : methods) {
      if (method.getParameterCount() == 0) run(notifier, describe(method), method);
      else
        for (String value : Arrays.asList("a", "b"))
          run(notifier, Description.createTestDescription(testClass, method.getName() + "(String) - [" + value + "]"), method, value);
    }
  }

  private Description describe(Method method) {
    return Description.createTestDescription(testClass, method.getName() + (method.getParameterCount() > 0 ? "(String)" : ""));
  }

  private void run(RunNotifier notifier, Description test, Method method, Object... arguments) {
    notifier.fireTestStarted(test);
    try {
      method.invoke(testClass.getConstructor().newInstance(), arguments);
    } catch (ReflectiveOperationException error) {
      notifier.fireTestFailure(new Failure(test, error.getCause()));
    }
    notifier.fireTestFinished(test);
  }
}
