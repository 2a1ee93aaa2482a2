package rig;

import android.app.Instrumentation;
import android.os.Bundle;
import android.os.Looper;
import android.util.Log;
import java.nio.charset.StandardCharsets;

/** What Android does to start an instrumentation. The runner's arguments come on standard input, as in a bundle. */
public final class AppProcess {
  public static void main(String[] ignored) throws Exception {
    System.setOut(System.err);
    Thread.setDefaultUncaughtExceptionHandler((thread, error) -> {
      Host.send("crash", thread.getName(), Log.getStackTraceString(error));
      Runtime.getRuntime().halt(10);
    });
    String[] words = new String(System.in.readAllBytes(), StandardCharsets.UTF_8).split("\0", -1);
    Bundle arguments = new Bundle();
    for (int at = 0; at + 1 < words.length; at += 2) arguments.putString(words[at], words[at + 1]);

    Looper.getMainLooper();
    String name = System.getProperty("rig.runner", "androidx.test.runner.AndroidJUnitRunner");
    Instrumentation runner = (Instrumentation) Class.forName(name).getConstructor().newInstance();
    runner.newApplication(AppProcess.class.getClassLoader(), "android.app.Application", runner.getTargetContext());
    runner.onCreate(arguments);
    Looper.loop();
  }
}
