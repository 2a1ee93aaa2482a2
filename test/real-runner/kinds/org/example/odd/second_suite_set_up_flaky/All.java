package org.example.odd.second_suite_set_up_flaky;

import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({One.class, Two.class})
public class All {}
