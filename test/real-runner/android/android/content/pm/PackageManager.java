package android.content.pm;

import android.content.ComponentName;

public class PackageManager {
  public static class NameNotFoundException extends Exception {}

  public InstrumentationInfo getInstrumentationInfo(ComponentName component, int flags) { return new InstrumentationInfo(); }
}
