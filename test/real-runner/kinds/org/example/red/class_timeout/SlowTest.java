package org.example.red.class_timeout;

import java.util.concurrent.Semaphore;
import org.example.support.Body;
import org.junit.ClassRule;
import org.junit.FixMethodOrder;
import org.junit.Test;
import org.junit.rules.Timeout;
import org.junit.runners.MethodSorters;

/** The second test starts and never ends, and the third never starts. */
@FixMethodOrder(MethodSorters.NAME_ASCENDING)
public class SlowTest {
  @ClassRule public static Timeout limit = Timeout.millis(1500);

  @Test public void a() { Body.ran(); }
  @Test public void b() { Body.ran(); new Semaphore(0).acquireUninterruptibly(); }
  @Test public void c() { Body.ran(); }
}
