package android.app;

import android.content.ComponentName;
import android.content.Context;
import android.os.Bundle;
import android.os.Looper;
import java.util.concurrent.Semaphore;
import rig.Host;

/** The runner's superclass. What it would tell the activity manager goes to the host. */
public class Instrumentation {
  private final Context context = new AppContext();

  public Context getContext() { return context; }
  public Context getTargetContext() { return context; }
  public ComponentName getComponentName() { return new ComponentName("org.example.test", getClass().getName()); }
  public Application newApplication(ClassLoader loader, String className, Context base) throws Exception { return null; }
  public void onCreate(Bundle arguments) {}
  public void onStart() {}
  public boolean onException(Object source, Throwable error) { return false; }
  public void start() { new Thread(this::onStart, "Instr: " + getClass().getName()).start(); }
  public void waitForIdleSync() { runOnMainSync(() -> {}); }

  public void runOnMainSync(Runnable task) {
    Semaphore done = new Semaphore(0);
    Looper.post(() -> {
      task.run();
      done.release();
    });
    done.acquireUninterruptibly();
  }

  public void sendStatus(int code, Bundle status) { Host.sendBundle("status", code, status); }

  public void finish(int code, Bundle results) {
    Host.sendBundle("finish", code, results);
    Runtime.getRuntime().halt(0);
  }
}
