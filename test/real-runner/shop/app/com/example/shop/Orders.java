package com.example.shop;

import org.tinydb.Databases;

public abstract class Orders {
  static Orders open() { return Databases.open(Orders.class); }

  abstract String find(int id);
}
