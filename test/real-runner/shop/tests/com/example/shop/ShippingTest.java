package com.example.shop;

import static org.junit.Assert.assertEquals;

import java.util.Arrays;
import java.util.List;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class ShippingTest {
  @Parameterized.Parameter(0) public String country;
  @Parameterized.Parameter(1) public int cost;

  @Parameterized.Parameters(name = "{0}")
  public static List<Object[]> cases() { return Arrays.asList(new Object[][] {{"DE", 100}, {"NZ", 900}, {"XX", 0}}); }

  @Test public void costs() { assertEquals(cost, Shipping.cost(country)); }
}
