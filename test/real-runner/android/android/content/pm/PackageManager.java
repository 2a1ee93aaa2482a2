package android.content.pm;

import android.content.ComponentName;
import android.os.Bundle;

public class PackageManager {
  public static class NameNotFoundException extends Exception {}

  /** The property has the manifest's meta-data: each name, then its value, with commas between. */
  public InstrumentationInfo getInstrumentationInfo(ComponentName component, int flags) {
    InstrumentationInfo info = new InstrumentationInfo();
    String[] words = System.getProperty("rig.metaData", "").split(",");
    if (words.length > 1) info.metaData = new Bundle();
    for (int at = 0; at + 1 < words.length; at += 2) info.metaData.putString(words[at], words[at + 1]);
    return info;
  }
}
