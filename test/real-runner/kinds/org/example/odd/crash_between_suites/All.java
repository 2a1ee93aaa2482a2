package org.example.odd.crash_between_suites;

import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({One.class, Two.class})
public class All {}
