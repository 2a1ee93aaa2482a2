package org.example.odd.inherited_annotation;

@Smoke public abstract class Base {}
