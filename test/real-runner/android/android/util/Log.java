package android.util;

import java.io.PrintWriter;
import java.io.StringWriter;
import rig.Host;

/** Writes to the fake device's log. */
public class Log {
  private static final int INFO = 4;

  public static boolean isLoggable(String tag, int level) { return level >= INFO; }
  public static int v(String tag, String message) { return write("V", tag, message, null); }
  public static int d(String tag, String message) { return d(tag, message, null); }
  public static int i(String tag, String message) { return i(tag, message, null); }
  public static int w(String tag, String message) { return w(tag, message, null); }
  public static int e(String tag, String message) { return e(tag, message, null); }
  public static int d(String tag, String message, Throwable error) { return write("D", tag, message, error); }
  public static int i(String tag, String message, Throwable error) { return write("I", tag, message, error); }
  public static int w(String tag, String message, Throwable error) { return write("W", tag, message, error); }
  public static int e(String tag, String message, Throwable error) { return write("E", tag, message, error); }

  public static String getStackTraceString(Throwable error) {
    StringWriter text = new StringWriter();
    error.printStackTrace(new PrintWriter(text, true));
    return text.toString();
  }

  private static int write(String level, String tag, String message, Throwable error) {
    Host.send("log", level + tag, error == null ? String.valueOf(message) : message + "\n" + getStackTraceString(error));
    return 0;
  }
}
