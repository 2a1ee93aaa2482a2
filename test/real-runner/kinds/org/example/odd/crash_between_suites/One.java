package org.example.odd.crash_between_suites;

import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({MTest.class, XTest.class})
public class One {}
