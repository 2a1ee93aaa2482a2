package org.example.odd.inherited_member_fails;

import org.example.support.Body;
import org.junit.Test;
import org.junit.experimental.runners.Enclosed;
import org.junit.runner.RunWith;

@RunWith(Enclosed.class)
public class StoreTest extends Contract {
  public static class Writes { @Test public void t() { Body.ran(); } }
}
