import { expect } from "vitest";

const STATUSES = { 0: "passed", "-2": "failed", "-3": "skipped", "-4": "skipped" };

/** Names that change with each process are compared without their numbers. */
export const stable = (name) => name.replace(/@[\da-f]+|\d{9,}/g, "#");
export const nameOf = ({ className, name }) => stable(`${className}#${name}`);

/** What one `am instrument -r` said, read with none of instr's own code. */
export function readPlainRun(output) {
  const verdicts = {};
  const bundles =
    /^INSTRUMENTATION_STATUS: class=(.*)$[\s\S]*?^INSTRUMENTATION_STATUS: test=(.*)\nINSTRUMENTATION_STATUS_CODE: (.*)$/gm;
  for (const [, className, name, code] of output.matchAll(bundles)) {
    const key = nameOf({ className, name });
    // A test that starts and never ends was stopped by its class's failure.
    if (name === "null") continue;
    if (code === "1") verdicts[key] = verdicts[key] === "failed" ? "failed" : "started";
    else if (verdicts[key] !== "failed") verdicts[key] = STATUSES[code];
  }
  for (const key of Object.keys(verdicts)) if (verdicts[key] === "started") verdicts[key] = "failed";
  expect(output).toMatch(/^INSTRUMENTATION_CODE: -1$/m);
  const summary = output.slice(output.indexOf("INSTRUMENTATION_RESULT"));
  const classFailures = Array.from(summary.matchAll(/^\d+\) ([\w.$]+|\[\w+\])$/gm), ([, subject]) => subject);
  return { exitCode: /^OK \(\d+ tests?\)$/m.test(summary) ? 0 : 1, verdicts, classFailures };
}

/** What is the same in a plain run and in instr's, whatever the mode. */
export function expectSameVerdicts(result, plain) {
  const ours = Object.fromEntries(result.tests.map((test) => [nameOf(test), test.status]));
  const shared = Object.fromEntries(Object.keys(plain.verdicts).map((key) => [key, ours[key]]));
  expect(shared).toEqual(plain.verdicts);

  // instr also names the tests that a class's set-up kept from running, which the runner leaves unnamed.
  const extra = result.tests.filter((test) => !(nameOf(test) in plain.verdicts));
  const isAbout = (subject, { className, name }) => className === subject || name.endsWith(subject);
  const unexplained = extra.filter(
    (test) =>
      !(test.status === "skipped" && /assumes|skips|ignored_class/.test(test.className)) &&
      !(test.status === "failed" && plain.classFailures.some((subject) => isAbout(subject, test))),
  );
  expect(unexplained.map((test) => `${nameOf(test)} ${test.status}`)).toEqual([]);

  // Each failure of a class is either its tests' or a run error, and there is no other error.
  const blames = (subject, { className, message }) => className === subject || message.includes(` for ${subject} `);
  const unreported = plain.classFailures.filter(
    (subject) =>
      !extra.some((test) => test.status === "failed" && isAbout(subject, test)) &&
      !result.errors.some((error) => blames(subject, error)),
  );
  expect(unreported).toEqual([]);
  expect(result.errors.filter((error) => !plain.classFailures.some((subject) => blames(subject, error)))).toEqual([]);
  expect(result.exitCode).toBe(plain.exitCode);
}

/** The same verdicts, from the same bodies each run as often. */
export function expectSameRun(result, plain, times = 1) {
  expectSameVerdicts(result, plain);
  expect(result.bodies.toSorted()).toEqual(plain.bodies.flatMap((body) => Array(times).fill(body)).sort());
}

/** For modes that run some tests again. */
export function expectSameBodies(result, plain) {
  expect([...new Set(result.bodies)].sort()).toEqual([...new Set(plain.bodies)].sort());
}
