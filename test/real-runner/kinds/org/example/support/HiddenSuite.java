package org.example.support;

import org.junit.runners.Suite;
import org.junit.runners.model.RunnerBuilder;

/** A suite that finds its member at run time, so that no annotation names it. */
public class HiddenSuite extends Suite {
  public HiddenSuite(Class<?> testClass, RunnerBuilder builder) throws Exception {
    super(builder, testClass, new Class<?>[] {Class.forName(testClass.getPackage().getName() + ".MemberTest")});
  }
}
