package org.example.flaky.jupiter;

import org.example.support.Body;
import org.example.support.JupiterLikeRunner;
import org.junit.Assert;
import org.junit.runner.RunWith;

@RunWith(JupiterLikeRunner.class)
public class ParserTest {
  @org.junit.jupiter.api.Test public void isEmpty() { Body.ran(); }
  @org.junit.jupiter.api.Test public void parses(String text) { Body.ran(text); if (text.equals("b")) Assert.assertFalse(Body.once("jupiter")); }
}
