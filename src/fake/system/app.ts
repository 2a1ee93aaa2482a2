import type { FailureSpec, StartupSpec } from "../scenario/scenario.js";
import type { AndroidSystem } from "./android-system.js";
import { logAnr, logJavaCrash, logNativeCrash, rootCause } from "./crash-logs.js";
import { tryWriting } from "./files.js";
import type { InstalledPackage } from "./packages.js";
import { AppProcess, SIGNALS } from "./process.js";

export interface JavaThread {
  name: string;
  state: "Native" | "Waiting";
  /** `Class.method(File.java:12)`, topmost first. */
  frames: string[];
}

/** An app's process, and the ways in which it can end. */
export class App extends AppProcess {
  readonly phone: AndroidSystem;
  readonly installed: InstalledPackage;
  /** What the watcher of its instrumentation is told when it dies. */
  obituary: Record<string, string> = { shortMsg: "Process crashed." };
  /** The loopback port of a real JVM's debugging agent, which then answers this process's `jdwp:` service. */
  jdwpPort: number | undefined;
  /** The top frame of the instrumentation thread. */
  busyIn: string | undefined;
  /** What tests have left in its memory. */
  readonly marks = new Set<string>();

  constructor(phone: AndroidSystem, installed: InstalledPackage, name: string, user: number) {
    super(phone.processes.nextPid(), name, installed, user);
    this.phone = phone;
    this.installed = installed;
    this.jdwpPort = installed.spec.jdwpPort;
    this.traps.set(SIGNALS.QUIT, () => this.#writeTraces());
  }

  /** Logs from the instrumentation thread. */
  log(level: string, tag: string, message: string): void {
    this.phone.log.write("main", this.pid, this.pid + 1, level, tag, message);
  }

  /** The scripted failure of this start, if one is due. */
  startupFailure(ofTestPackage?: StartupSpec): StartupSpec | undefined {
    const { spec, tally } = this.phone;
    const scripts = new Set([spec.startup, this.installed.spec.startup, ofTestPackage]);
    return [...scripts].find((each) => each && tally.happens(each));
  }

  /** Ends the process as scripted; any other outcome leaves it running. */
  suffer(outcome: string, failure: FailureSpec, javaStack: string): void {
    if (outcome === "crash") this.crash(javaStack);
    if (outcome === "nativeCrash") this.#crashNatively(failure);
    if (outcome === "anr") this.#stopResponding(failure);
    if (outcome === "kill") this.#killForMemory();
  }

  crash(stack: string): void {
    logJavaCrash(this.phone, this, stack);
    const { type, message } = rootCause(stack);
    if (this.phone.api <= 23) this.obituary = { shortMsg: type, longMsg: message ? `${type}: ${message}` : type };
    this.log("I", "Process", `Sending signal. PID: ${this.pid} SIG: 9`);
    this.exit(SIGNALS.KILL);
  }

  get threads(): JavaThread[] {
    const main = [
      "android.os.MessageQueue.nativePollOnce(Native method)",
      "android.os.Looper.loop(Looper.java:294)",
      "android.app.ActivityThread.main(ActivityThread.java:8177)",
    ];
    const tests = [
      "java.util.concurrent.CountDownLatch.await(CountDownLatch.java:232)",
      ...(this.busyIn ? [this.busyIn] : []),
      "android.app.Instrumentation$InstrumentationThread.run(Instrumentation.java:2402)",
    ];
    return [
      { name: "main", state: "Native", frames: main },
      { name: "Instr: androidx.test.runner.AndroidJUnitRunner", state: "Waiting", frames: tests },
      { name: "Signal Catcher", state: "Waiting", frames: [] },
    ];
  }

  threadDump(): string {
    const threads = this.threads.map(({ name, state, frames }, index) => {
      const heading = `"${name}" prio=5 tid=${index + 1} ${state}\n  | sysTid=${this.pid + index} nice=0 cgrp=top-app`;
      return `${heading}\n${frames.map((frame) => `  at ${frame}\n`).join("")}\n`;
    });
    const time = new Date(this.phone.now()).toISOString().slice(0, 19).replace("T", " ");
    const header = `\n----- pid ${this.pid} at ${time} -----\nCmd line: ${this.name}\n\nDALVIK THREADS (${threads.length}):\n`;
    return `${header}${threads.join("")}----- end ${this.pid} -----\n`;
  }

  #crashNatively(failure: FailureSpec): void {
    const signal = logNativeCrash(this.phone, this, failure);
    if (this.phone.api <= 23) this.obituary = { shortMsg: "Native crash", longMsg: `Native crash: ${signal.text}` };
    this.exit(signal.number);
  }

  #stopResponding(failure: FailureSpec): void {
    this.obituary = { shortMsg: "keyDispatchingTimedOut", longMsg: logAnr(this.phone, this, failure) };
    this.phone.forceStop(this.installed, "anr");
  }

  #killForMemory(): void {
    const details = `(${this.pid}), uid ${this.installed.uid}, oom_score_adj 0 to free 412340kB rss, 0kB swap`;
    this.phone.log.write("main", 212, 212, "I", "lowmemorykiller", `Kill '${this.name}' ${details}`);
    this.exit(SIGNALS.KILL);
  }

  /** From API 27 the traces go to a file that only root can read. */
  #writeTraces(): void {
    const { api, files } = this.phone;
    const path = api >= 27 ? "/data/anr/trace_00" : "/data/anr/traces.txt";
    const tag = api >= 28 ? this.name.slice(-15) : "art";
    this.log("I", tag, `Thread[3,tid=${this.pid + 2},"Signal Catcher"]: reacting to signal 3`);
    tryWriting(() => files.write(path, Buffer.from(this.threadDump()), "root"));
    this.log("I", tag, `Wrote stack traces to ${api >= 27 ? "tombstoned" : `'${path}'`}`);
  }
}
