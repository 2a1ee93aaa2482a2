package org.example.odd.parameterized_member_kills;

import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({ATest.class, PTest.class, ZTest.class})
public class All {}
