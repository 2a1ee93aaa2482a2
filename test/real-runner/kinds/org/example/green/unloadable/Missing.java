package org.example.green.unloadable;

/** The build leaves it off the class path. */
public class Missing {
}
