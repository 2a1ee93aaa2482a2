package dalvik.system;

import java.io.IOException;
import java.util.Arrays;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.TreeSet;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** What a scan finds: the classes of the packages that the test APK was built from, sorted as in a dex file. */
public class DexFile {
  public DexFile(String path) {}

  public Enumeration<String> entries() throws IOException {
    List<String> packages = Arrays.asList(System.getProperty("rig.packages").split(","));
    TreeSet<String> names = new TreeSet<>();
    try (ZipFile jar = new ZipFile(System.getProperty("rig.tests"))) {
      for (ZipEntry entry : Collections.list(jar.entries())) {
        if (!entry.getName().endsWith(".class")) continue;
        String name = entry.getName().replaceAll("\\.class$", "").replace('/', '.');
        if (packages.contains(name.substring(0, name.lastIndexOf('.')))) names.add(name);
      }
    }
    return Collections.enumeration(names);
  }

  public void close() {}
}
