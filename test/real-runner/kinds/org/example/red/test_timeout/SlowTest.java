package org.example.red.test_timeout;

import org.example.support.Body;
import org.junit.Test;

public class SlowTest {
  @Test(timeout = 300) public void sleeps() throws InterruptedException { Body.ran(); Thread.sleep(60_000); }
  @Test public void quick() { Body.ran(); }
}
