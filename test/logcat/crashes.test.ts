import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CrashReader } from "../../src/logcat/crashes.js";
import { captureLines, captures, interleave, log, START_PROCESS } from "./lines.js";

function readerOf(lines, packages = ["com.app", "com.app.test"]) {
  const reader = new CrashReader(packages);
  for (const line of lines) reader.push(line);
  return reader;
}

const after = (...texts) => readerOf(log(START_PROCESS, ...texts));
const prefixed = (prefix, text) => text.replace(/^/gm, `${prefix}: `);

const STACK = "java.lang.Error: two\nlines\n\tat a.B.c(B.java:1)\nCaused by: java.io.IOException: x\ny\n\t... 3 more";
const fatal = (pid, name, stack = STACK) =>
  prefixed(`${pid} E AndroidRuntime`, `FATAL EXCEPTION: main\nProcess: ${name}, PID: ${pid}\n${stack}`);
const tombstone = (dumper, pid, name) =>
  prefixed(
    `${dumper} F DEBUG`,
    `*** *** *** *** ***
pid: ${pid}, tid: ${pid}, name: main  >>> ${name} <<<
signal 6 (SIGABRT), code -1 (SI_QUEUE), fault addr --------
Abort message: 'JNI DETECTED ERROR in ${name}
    in call to FindClass'
    x0  0000000000000000  x1  0000000000002f7f

backtrace:
      #00 pc 0000000000051a8c  /lib64/libc.so (abort+164)
      #01 pc 0000000000000c10  /lib/${name}.so (run+8)`,
  );
const DEATH = `500 I ActivityManager: Process com.app (pid 100) has died: fg  TOP
  500 W ActivityManager: Crash of app com.app running instrumentation ComponentInfo{com.app.test/a.Runner}
  500 I ActivityManager: Force stopping com.app appid=10061 user=0: finished inst`;
const SIGKILL = "80 I Zygote: Process 100 exited due to signal 9 (Killed)";
const stop = (reason, due = ` due to ${reason}`) =>
  `500 I ActivityManager: Force stopping com.app appid=10061 user=0: ${reason}
  500 I ActivityManager: Killing 100:com.app/u0a61 (adj 0): stop com.app${due}
  500 I am_kill: [0,100,com.app,0,stop com.app${due}]
  ${SIGKILL}
  500 I am_proc_died: [0,100,com.app,0,2]`;

test("a fatal exception is told once", () => {
  const reader = after(fatal(100, "com.app"));
  const crash = { kind: "java", pid: 100, message: "java.lang.Error: two", stack: STACK };
  expect(reader.peek()).toEqual(crash);
  reader.push(log("100 I Process: Sending signal. PID: 100 SIG: 9")[0]);
  expect(reader.take()).toEqual(crash);
  for (const line of log(DEATH, SIGKILL)) reader.push(line);
  expect(reader.take()).toBeUndefined();
});

test.each([
  ["E MonitoringInstr", "Exception encountered by: a.B@1. Dumping thread state to outputs.", "Dying now..."],
  ["E MonitoringInstrumentation", "Exception encountered by: Thread[main,5,main].", "Dying now..."],
  ["D MonitoringInstr", "Handling an uncaught exception thrown on the thread main.", "Something else"],
  ["W AndroidJUnitRunner", "An unhandled exception was thrown by the app.", "Bringing down the process"],
])("the runner's own report under %s", (source, heading, next) => {
  const exit = "100 I AndroidRuntime: VM exiting with result code -10, cleanup skipped.";
  const reader = readerOf(log(prefixed(`100 ${source}`, `${heading}\n${STACK}\n${next}`), exit));
  expect(reader.take()).toMatchObject({ kind: "java", pid: 100, stack: STACK });
});

test("an exception whose stack Android withholds is named by the event", () => {
  const event = "500 I am_crash: [100,0,com.app,8,java.net.UnknownHostException,no host, sorry,Net.java,12,0]";
  expect(after(fatal(100, "com.app", ""), event).take().message).toBe("java.net.UnknownHostException: no host, sorry");
});

test("a native crash gains its backtrace", () => {
  const signal = "100 F libc: Fatal signal 6 (SIGABRT), code -1 (SI_QUEUE) in tid 100 (com.app), pid 100 (com.app)";
  const early = after(signal, DEATH);
  expect(early.peek().message).toBe("Fatal signal 6 (SIGABRT), code -1 (SI_QUEUE)");
  const reader = after(signal, tombstone(110, 100, "com.app"), "70 E tombstoned: Tombstone written to: tombstone_01");
  const { kind, message, stack } = reader.take();
  expect([kind, message]).toEqual([
    "native",
    "Fatal signal 6 (SIGABRT), code -1 (SI_QUEUE): JNI DETECTED ERROR in com.app",
  ]);
  expect(stack).toMatch(/in call to FindClass'\nbacktrace:\n.*#00.*\n.*#01 .*\(run\+8\)$/);
});

test("an old device's one daemon writes several tombstones", () => {
  const reader = after(tombstone(90, 100, "com.app"), tombstone(90, 200, "com.other"));
  expect(reader.take().stack).not.toContain("com.other");
});

test.each([
  ["java", fatal(100, "com.app")],
  ["native", tombstone(110, 100, "com.app")],
  ["no", ""],
])("with %s crash of ours, other apps' lines change nothing wherever they fall", (_, ours) => {
  const others = [fatal(200, "com.app2", "Other: boom\n\tat o.O"), tombstone(210, 201, "com.other")];
  const expected = readerOf(log(ours)).take();
  expect(expected === undefined).toBe(ours === "");
  fc.assert(
    fc.property(fc.array(fc.nat(2), { minLength: 30 }), (choices) => {
      const lists = [ours, ...others].map((text) => log(text));
      expect(readerOf(interleave(lists, choices)).take()).toEqual(expected);
    }),
  );
});

test.each([
  [[SIGKILL, DEATH], "killed", "signal 9"],
  [[DEATH, SIGKILL], "killed", "signal 9"],
  [[DEATH, "+600", "1 I Any: line"], "killed", "does not say"],
  [[DEATH, "80 I Zygote: Process 100 exited due to signal (11)", "+600", "1 I Any: line"], "native", "SIGSEGV"],
  [["60 I lowmemorykiller: Kill 'com.app' (100), uid 10061, oom_score_adj 0", DEATH, SIGKILL], "killed", "memory"],
  [["100 I AndroidRuntime: VM exiting with result code 3, cleanup skipped.", DEATH], "killed", "status 3"],
  [[DEATH, "80 I Zygote: Process 100 exited cleanly (0)"], "killed", "status 0"],
  [["100 I Process: Sending signal. PID: 100 SIG: 9", DEATH, SIGKILL], "killed", "killed itself"],
  [["500 I am_kill: [0,100,com.app,0,permissions revoked,1024]", DEATH], "killed", "(permissions revoked)"],
  [[stop("from pid 77"), DEATH], "killed", "force-stopped (from pid 77)"],
  [[stop("clear data", ""), DEATH], "killed", "force-stopped (clear data)"],
  [["500 I am_anr: [0,100,com.app,8,Broadcast of a, b]", stop("finished inst")], "anr", "ANR: Broadcast of a, b"],
  [["500 I WindowManager: ANR in Window{1f u0 com.app/com.app.A}. Reason:waited 60s"], "anr", "waited 60s"],
])("%#: the end of a process", (texts, kind, message) => {
  const reader = after(...texts);
  expect(reader.take()).toMatchObject({ kind, pid: 100, message: expect.stringContaining(message) });
});

test.each(["start instr", "finished inst"])("the force-stop for %s is no cause", (reason) => {
  for (const text of [stop(reason), stop(reason, "")]) {
    expect(after(text).take()).toBeUndefined();
    expect(readerOf(log(text)).take()).toBeUndefined();
    const reader = after();
    const taken = log(text).flatMap((line) => reader.push(line) ?? reader.take() ?? []);
    expect(taken).toEqual([]);
  }
});

test("what was killed to prepare a run is forgotten when the run starts", () => {
  const next = START_PROCESS.replace("100", "101");
  expect(after(stop("from pid 77"), next, SIGKILL).peek()).toBeUndefined();
  expect(readerOf(log(fatal(100, "com.app"), next)).peek()).toBeUndefined();
});

test("the process that runs the tests outranks the app's others", () => {
  const remote = [fatal(101, "com.app:remote"), "500 I am_proc_died: [0,101,com.app:remote]"];
  expect(after(...remote).peek().pid).toBe(101);
  expect(after(SIGKILL, ...remote).take().pid).toBe(100);
  expect(after("500 I ActivityManager: Killing 102:com.app.test/u0a62 (adj 999): empty #17").take()).toBeUndefined();
});

test("an endless stack is cut", () => {
  const { stack } = after(fatal(100, "com.app", `Error\n${"\tat a.B.recurse(B.java:1)\n".repeat(5000)}`)).take();
  expect(stack.length).toBeLessThan(66_000);
  expect(stack).toMatch(/\.\.\. \d+ more lines$/);
});

describe.skipIf(!captures)("captured logs", () => {
  test.each([
    ["logcat/fatal-exception.txt", "de.gaffga.android.zazentimer", "java", 5572, /^java.lang.RuntimeException: Unable/],
    ["logcat/testrunner-process-killed-api30.txt", "com.example.lunchtray", "killed", 8848, /signal 9/],
    ["logcat/handwritten-native-crash.txt", "com.example.app", "native", 12345, /SIGSEGV.*null pointer/],
    ["misc/monkey-in-logcat-anr-utf16.txt", "com.ghostheart5.chronospark", "anr", 7970, /no window has focus/],
  ])("%s", (name, packageName, kind, pid, message) => {
    const crash = readerOf(captureLines(name), [packageName]).take();
    expect(crash).toMatchObject({ kind, pid, message: expect.stringMatching(message) });
  });

  test("a stack that spans two log entries is whole", () => {
    const reader = readerOf(captureLines("logcat/fatal-exception.txt"), ["de.gaffga.android.zazentimer"]);
    expect(reader.peek().stack).toMatch(/\.\.\. 29 more$/);
  });

  test.each(["fatal-exception", "testrunner-failed-api34", "testrunner-passed-crlf-api31"])(
    "%s is not ours",
    (name) => {
      expect(readerOf(captureLines(`logcat/${name}.txt`), ["com.example.lunchtray"]).take()).toBeUndefined();
    },
  );
});
