package org.example.odd.inherited_annotation;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;

public class CartTest extends Base {
  @Smoke @Test public void a() { Body.ran(); if (Body.once("k")) Body.kill(); }
  @Test public void b() { Body.ran(); Assert.fail(); }
}
