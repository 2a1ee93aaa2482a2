package org.example.green.pushed_files;

import java.util.Arrays;
import java.util.Collections;
import java.util.TreeSet;
import org.example.support.Body;
import org.junit.Assert;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** One case for each file that is there. A file called bad fails. */
@RunWith(Parameterized.class)
public class FilesTest {
  @Parameterized.Parameters(name = "{0}") public static TreeSet<String> files() {
    TreeSet<String> names = new TreeSet<>(Arrays.asList("built-in.case"));
    Collections.addAll(names, Body.FOLDER.list((folder, name) -> name.endsWith(".case")));
    return names;
  }
  @Parameterized.Parameter public String file;

  @Test public void parses() { Body.ran(file); Assert.assertNotEquals("bad.case", file); }
}
