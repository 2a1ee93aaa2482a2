package org.example.green.categories;

import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.experimental.categories.Categories;
import org.junit.experimental.categories.Category;
import org.junit.runner.RunWith;
import org.junit.runners.Suite;

/** The failing test is in no category, and so never runs. */
@RunWith(Categories.class)
@Categories.IncludeCategory(FastTests.Fast.class)
@Suite.SuiteClasses(FastTests.Member.class)
public class FastTests {
  public interface Fast {}

  public static class Member {
    @Category(Fast.class) @Test public void fast() { Body.ran(); }
    @Test public void slow() { Body.ran(); Assert.fail("on purpose"); }
  }
}
