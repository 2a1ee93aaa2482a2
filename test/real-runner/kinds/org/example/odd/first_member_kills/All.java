package org.example.odd.first_member_kills;

import org.junit.runner.RunWith;
import org.junit.runners.Suite;

@RunWith(Suite.class)
@Suite.SuiteClasses({PTest.class, QTest.class})
public class All {}
