package org.example.green.inherited;

/** It has no test of its own. */
public class SecondTest extends BaseTest {
}
