package android.app;

import android.content.BroadcastReceiver;
import android.content.Context;
import android.content.ContextWrapper;
import android.content.Intent;
import android.content.IntentFilter;
import android.content.pm.PackageManager;
import java.io.File;

/** As much of a context as the runner touches. Every folder is the same scratch folder. */
final class AppContext extends ContextWrapper {
  private static final File SCRATCH = new File(System.getProperty("rig.folder"));

  AppContext() { super(null); }

  @Override public String getPackageName() { return "org.example"; }
  @Override public String getPackageCodePath() { return "base.apk"; }
  @Override public ClassLoader getClassLoader() { return AppContext.class.getClassLoader(); }
  @Override public Context getApplicationContext() { return this; }
  @Override public PackageManager getPackageManager() { return new PackageManager(); }
  @Override public File getDir(String name, int mode) { return SCRATCH; }
  @Override public File getCacheDir() { return SCRATCH; }
  @Override public File getExternalCacheDir() { return SCRATCH; }
  @Override public File[] getExternalMediaDirs() { return new File[] {SCRATCH}; }
  @Override public Intent registerReceiver(BroadcastReceiver receiver, IntentFilter filter) { return null; }
  @Override public Intent registerReceiver(BroadcastReceiver receiver, IntentFilter filter, int flags) { return null; }
  @Override public void unregisterReceiver(BroadcastReceiver receiver) {}
  @Override public void sendBroadcast(Intent intent) {}
}
