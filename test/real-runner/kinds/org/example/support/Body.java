package org.example.support;

import java.io.File;
import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.Semaphore;
import rig.Host;

/** Lets a test say that its body ran, and misbehave on cue. */
public final class Body {
  /** A folder that all devices share, and that lasts for one scenario. */
  public static final File FOLDER = new File(System.getProperty("rig.folder"));

  /** Reports the calling method. */
  public static void ran(Object... parameters) {
    StackTraceElement caller = new Throwable().getStackTrace()[1];
    Host.send("body", "", caller.getClassName() + "#" + caller.getMethodName() + Arrays.toString(parameters));
  }

  /** True once for each key. Never with `-e calm true`, which shows what the other tests do when nothing goes wrong. */
  public static boolean once(String key) {
    try {
      return troubled() && new File(FOLDER, key).createNewFile();
    } catch (IOException error) {
      throw new IllegalStateException(error);
    }
  }

  public static void kill() {
    if (troubled()) Runtime.getRuntime().halt(9);
  }

  public static void crashOnAnotherThread() {
    if (!troubled()) return;
    new Thread(() -> { throw new IllegalStateException("thrown in the background"); }).start();
    hang();
  }

  /** Cuts the device off from the host for a moment. */
  public static void dropLink() {
    Host.send("fault", "dropConnections", "");
    hang();
  }

  public static void hang() {
    if (troubled()) new Semaphore(0).acquireUninterruptibly();
  }

  private static boolean troubled() {
    return !androidx.test.platform.app.InstrumentationRegistry.getArguments().containsKey("calm");
  }
}
