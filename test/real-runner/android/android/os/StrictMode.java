package android.os;

public class StrictMode {
  public static class ThreadPolicy {}

  public static ThreadPolicy allowThreadDiskReads() { return null; }
  public static ThreadPolicy allowThreadDiskWrites() { return null; }
  public static void setThreadPolicy(ThreadPolicy policy) {}
}
