package android.test;

import junit.framework.TestCase;

public class InstrumentationTestCase extends TestCase {}
