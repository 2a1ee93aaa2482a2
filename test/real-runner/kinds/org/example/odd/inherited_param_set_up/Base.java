package org.example.odd.inherited_param_set_up;

import org.junit.runners.Parameterized;

public abstract class Base {
  @Parameterized.BeforeParam public static void open(int p) { if (p == 9) throw new IllegalStateException("no store"); }
}
