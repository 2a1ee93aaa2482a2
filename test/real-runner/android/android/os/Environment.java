package android.os;

import java.io.File;

public class Environment {
  public static String getExternalStorageState(File path) { return "mounted"; }
}
