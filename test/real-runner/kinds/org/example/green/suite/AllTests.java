package org.example.green.suite;

import org.junit.runner.RunWith;
import org.junit.runners.Suite;

/** Its members also run alone, since a scan finds them. */
@RunWith(Suite.class)
@Suite.SuiteClasses({FirstTest.class, SecondTest.class})
public class AllTests {
}
