package org.example.green.awkward_names;

import java.util.Arrays;
import java.util.List;
import org.example.support.Body;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** Names that break the class argument, a shell or a pattern. */
@RunWith(Parameterized.class)
public class AwkwardTest {
  @Parameterized.Parameters(name = "{0}") public static List<String> values() { return Arrays.asList("a,b", "[1], 2", "x#y", "it's \"$HOME\"", "größe 😀", "(", "a.*\\"); }
  @Parameterized.Parameter public String value;

  @Test public void m() { Body.ran(value); }
}
