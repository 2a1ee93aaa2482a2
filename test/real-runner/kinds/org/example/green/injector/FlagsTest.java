package org.example.green.injector;

import com.google.testing.junit.testparameterinjector.TestParameter;
import com.google.testing.junit.testparameterinjector.TestParameterInjector;
import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;

@RunWith(TestParameterInjector.class)
public class FlagsTest {
  @Test public void toggles(@TestParameter boolean on, @TestParameter({"a", "b"}) String name) { Body.ran(on, name); }
  @Test public void single() { Body.ran(); }
}
