package com.example.shop;

/** A library finds it by adding to the name of its superclass. */
public class Orders_Impl extends Orders {
  @Override String find(int id) { return Queries.byId("orders", id); }
}
