package com.example;

import java.util.concurrent.CountDownLatch;

/** A test thread that waits for ever with a lock that the main thread wants. */
public class Hang {
  static final Object LOCK = new Object();

  public static void main(String[] args) throws Exception {
    Thread main = Thread.currentThread();
    CountDownLatch locked = new CountDownLatch(1);
    new Thread(() -> pays(locked, main), "Instr: androidx.test.runner.AndroidJUnitRunner").start();
    locked.await();
    render();
  }

  static void render() {
    synchronized (LOCK) { // the main thread's line
      System.out.println("unreachable");
    }
  }

  static void pays(CountDownLatch locked, Thread main) {
    synchronized (LOCK) {
      locked.countDown();
      while (main.getState() != Thread.State.BLOCKED) Thread.yield();
      try {
        System.out.println("hung");
        System.out.println("got " + (char) System.in.read()); // the test thread's line
        new CountDownLatch(1).await();
      } catch (Exception e) {
        throw new IllegalStateException(e);
      }
    }
  }
}
