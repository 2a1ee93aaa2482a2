import type { FailureSpec } from "../scenario/scenario.js";
import type { Kernel } from "./kernel.js";
import { fingerprintOf } from "./properties.js";

interface Victim {
  pid: number;
  name: string;
}

const APP_FLAGS = 550_026_822;
const NATIVE_FRAMES = [
  "#00 pc 000000000001f3a4  /data/app/lib/x86_64/libnative.so (decode_frame+52)",
  "#01 pc 000000000001e918  /data/app/lib/x86_64/libnative.so (Java_NativeCodec_decode+120)",
  "#02 pc 00000000002c9b2b  /apex/com.android.art/lib64/libart.so (art_quick_generic_jni_trampoline+219)",
];

/** The class and message of the innermost exception, which is what the system reports. */
export function rootCause(stack: string): { type: string; message: string } {
  const [headline = ""] = stack.split("\nCaused by: ").at(-1)?.split("\n") ?? [];
  const [type = "", ...message] = headline.split(": ");
  return { type, message: message.join(": ") };
}

/** Android logs a long stack trace as several entries, cut at line ends. */
export function inLogSizedPieces(text: string): string[] {
  return text.match(/[\s\S]{1,3900}(?:\n|$)|[\s\S]{1,3900}/g) ?? [];
}

function logCrashEvent({ log, api, currentUser }: Kernel, { pid, name }: Victim, details: (string | number)[]): void {
  log.event("am_crash", [pid, currentUser, name, APP_FLAGS, ...details, ...(api >= 34 ? [0] : [])]);
}

export function logJavaCrash(phone: Kernel, victim: Victim, stack: string): void {
  const { pid, name } = victim;
  phone.log.write("main", pid, pid, "D", "AndroidRuntime", "Shutting down VM");
  const report = `FATAL EXCEPTION: main\nProcess: ${name}, PID: ${pid}\n${stack}`;
  for (const piece of inLogSizedPieces(report)) phone.log.write("crash", pid, pid, "E", "AndroidRuntime", piece);
  const { type, message } = rootCause(stack);
  const [, file = "unknown", line = 0] = /\((\w+\.\w+):(\d+)\)/.exec(stack) ?? [];
  logCrashEvent(phone, victim, [type, message || "NULL", file, line]);
}

/** A `message` makes it an abort. Returns the signal's number and text. */
export function logNativeCrash(phone: Kernel, victim: Victim, { message, stack }: FailureSpec) {
  const { log, api } = phone;
  const { pid, name } = victim;
  const signal = message
    ? { number: 6, text: "Aborted", detail: "6 (SIGABRT), code -1 (SI_QUEUE)" }
    : { number: 11, text: "Segmentation fault", detail: "11 (SIGSEGV), code 1 (SEGV_MAPERR), fault addr 0x0" };
  const tid = pid + 1;
  const thread = "roidJUnitRunner";
  const where = `in tid ${tid} (${thread})${api >= 27 ? `, pid ${pid} (${name.slice(-15)})` : ""}`;
  log.write("crash", pid, tid, "F", "libc", `Fatal signal ${signal.detail} ${where}`);
  const dumper = phone.processes.nextPid();
  const report = [
    "*** ".repeat(16).trimEnd(),
    `Build fingerprint: '${fingerprintOf(phone)}'`,
    "Revision: '0'",
    `ABI: '${phone.abis[0]?.replace(/^(arm64|arm)\w*-.*/, "$1")}'`,
    `pid: ${pid}, tid: ${tid}, name: ${thread}  >>> ${name} <<<`,
    `signal ${signal.detail}${message ? ", fault addr --------" : ""}`,
    ...(message ? [`Abort message: '${message}'`] : []),
    "",
    "backtrace:",
    ...(stack?.trimEnd().split("\n") ?? NATIVE_FRAMES).map((frame) => `      ${frame.trim()}`),
  ];
  for (const line of report) log.write("crash", dumper, dumper, api >= 23 ? "F" : "I", "DEBUG", line);
  const writer = api >= 26 ? "tombstoned" : "DEBUG";
  log.write("main", 301, 301, "E", writer, "Tombstone written to: /data/tombstones/tombstone_00");
  logCrashEvent(phone, victim, ["Native crash", signal.text, "unknown", 0]);
  return signal;
}

/** Returns the reason. */
export function logAnr({ log, currentUser }: Kernel, { pid, name }: Victim, { message }: FailureSpec): string {
  const reason = message ?? `Input dispatching timed out (${name} is not responding. Waited 60001ms for MotionEvent)`;
  log.event("am_anr", [currentUser, pid, name, APP_FLAGS, reason]);
  log.system("E", "ActivityManager", `ANR in ${name}\nPID: ${pid}\nReason: ${reason}\nLoad: 2.41 / 1.87 / 0.93`);
  return reason;
}
