package org.example.odd.inherited_annotation;

@java.lang.annotation.Inherited @java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME)
public @interface Smoke {}
