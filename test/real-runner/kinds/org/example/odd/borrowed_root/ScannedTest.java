package org.example.odd.borrowed_root;

import junit.framework.JUnit4TestAdapter;
import org.example.support.Body;
import org.junit.Test;

/** With a `suite()`, it makes its launch a scan. */
public class ScannedTest {
  public static junit.framework.Test suite() { return new JUnit4TestAdapter(ScannedTest.class); }

  @Test public void t() { Body.ran(); }
}
