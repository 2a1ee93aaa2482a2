package org.example.green.flutter;

import java.util.Map;
import org.example.support.Body;
import org.example.support.FlutterLikeRunner;
import org.junit.runner.RunWith;

@RunWith(FlutterLikeRunner.class)
public class MainActivityTest implements FlutterLikeRunner.DartTests {
  @Override public Map<String, Boolean> runAll() {
    Body.ran();
    Map<String, Boolean> results = new java.util.HashMap<>();
    results.put("counter starts at 0", true);
    results.put("counter, when tapped, goes up", true);
    results.put("logs in", true);
    return results;
  }
}
