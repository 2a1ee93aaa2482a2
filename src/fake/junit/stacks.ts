import type { FailureSpec } from "../scenario/scenario.js";
import { javaHash, simpleName } from "../system/names.js";

const RUNNER_FRAMES = [
  "java.lang.reflect.Method.invoke(Native Method)",
  "org.junit.runners.model.FrameworkMethod$1.runReflectiveCall(FrameworkMethod.java:59)",
  "org.junit.runners.ParentRunner.run(ParentRunner.java:413)",
  "androidx.test.internal.runner.TestExecutor.execute(TestExecutor.java:68)",
  "android.app.Instrumentation$InstrumentationThread.run(Instrumentation.java:2402)",
];

const MAIN_THREAD_FRAMES = [
  "android.os.Handler.dispatchMessage(Handler.java:106)",
  "android.os.Looper.loop(Looper.java:294)",
  "android.app.ActivityThread.main(ActivityThread.java:8177)",
  "com.android.internal.os.ZygoteInit.main(ZygoteInit.java:971)",
];

const THROWN = {
  fail: ["java.lang.AssertionError", "expected:<true> but was:<false>"],
  error: ["java.lang.IllegalStateException", "Unexpected state"],
  assumption: ["org.junit.AssumptionViolatedException", "got: <false>, expected: is <true>"],
  crash: ["java.lang.RuntimeException", "Uncaught exception on the main thread"],
} as const;

/** Thrown by the runner before any test, which crashes the process. Its message is a Java exception's first line. */
export class RunnerStartError extends Error {}

export function trace(headline: string, frames: string[]): string {
  return `${headline}\n${frames.map((frame) => `\tat ${frame}\n`).join("")}`;
}

export function frameOf(className: string, testName: string): string {
  const method = testName.replace(/[[(].*/s, "");
  const file = simpleName(className).replace(/\$.*/, "");
  return `${className}.${method}(${file}.kt:${20 + (Math.abs(javaHash(method)) % 120)})`;
}

/** The scenario's own stack, or one made of its message. A message may begin with the exception's class. */
export function stackOf(kind: keyof typeof THROWN, { message, stack }: FailureSpec, frame: string): string {
  if (stack) return `${stack.replace(/^ +at /gm, "\tat ").replace(/\n$/, "")}\n`;
  const [type, fallback] = THROWN[kind];
  const namesType = message && /^([a-z]\w*\.)+[\w$]*(Exception|Error|Failure)(:|$)/.test(message);
  const headline = namesType ? message : `${type}: ${message ?? fallback}`;
  if (kind === "crash") return trace(headline, [frame, ...MAIN_THREAD_FRAMES]);
  const assertion = kind === "fail" ? ["org.junit.Assert.fail(Assert.java:89)"] : [];
  return trace(headline, [...assertion, frame, ...RUNNER_FRAMES]);
}

/** An exception out of `handleBindApplication`, which wraps its cause. */
export function startupStack(doing: string, cause: string): string {
  const frames = ["android.app.ActivityThread.handleBindApplication(ActivityThread.java:7003)", ...MAIN_THREAD_FRAMES];
  return `${trace(`java.lang.RuntimeException: ${doing}: ${cause.split("\n")[0]}`, frames)}Caused by: ${cause}`;
}

export function applicationCrashStack(packageName: string, failure: FailureSpec): string {
  const application = `${packageName}.App`;
  const cause = stackOf("crash", failure, frameOf(application, "onCreate"));
  return failure.stack ? cause : startupStack(`Unable to create application ${application}`, cause);
}

export function missingClassStack(className: string, runnerVersion: number): string {
  const cause = trace(`java.lang.ClassNotFoundException: ${className}`, ["java.lang.Class.forName(Class.java:536)"]);
  if (runnerVersion < 5) return cause;
  const headline = `java.lang.RuntimeException: Failed loading specified test class '${className}'`;
  const frames = ["androidx.test.internal.runner.DirectTestLoader.doCreateRunner(DirectTestLoader.java:46)"];
  return `${trace(headline, frames)}Caused by: ${cause}`;
}

export function invalidClassStack(className: string, reason: string | true): string {
  const problem = reason === true ? "No runnable methods" : reason;
  const headline = `org.junit.runners.model.InvalidTestClassError: Invalid test class '${className}':\n  1. ${problem}`;
  return trace(headline, ["org.junit.runners.ParentRunner.validate(ParentRunner.java:525)", ...RUNNER_FRAMES.slice(3)]);
}
