package org.example.odd.member_set_up_flaky;

import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses(MTest.class)
public class All {}
