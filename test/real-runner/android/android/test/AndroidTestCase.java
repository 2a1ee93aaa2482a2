package android.test;

import junit.framework.TestCase;

public class AndroidTestCase extends TestCase {}
