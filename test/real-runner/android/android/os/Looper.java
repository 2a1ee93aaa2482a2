package android.os;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** One queue, on the thread that first asks for it. */
public class Looper {
  private static final BlockingQueue<Runnable> TASKS = new LinkedBlockingQueue<>();
  private static final Looper MAIN = new Looper();
  private final Thread thread = Thread.currentThread();

  public static Looper getMainLooper() { return MAIN; }
  public static Looper myLooper() { return Thread.currentThread() == MAIN.thread ? MAIN : null; }
  public static MessageQueue myQueue() { return new MessageQueue(); }
  public static boolean post(Runnable task) { return TASKS.add(task); }
  public Thread getThread() { return thread; }

  public static void loop() throws InterruptedException {
    while (true) TASKS.take().run();
  }
}
