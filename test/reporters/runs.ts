import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { exitCodeOf } from "../../src/model/verdict.js";

export const STACK = `java.lang.AssertionError: expected:<3> but was:<2>
\tat org.junit.Assert.fail(Assert.java:89)
\tat org.junit.Assert.assertEquals(Assert.java:647)
\tat com.example.CartTest.addsItem(CartTest.kt:42)
\tat java.lang.reflect.Method.invoke(Native Method)
\tat org.junit.runners.ParentRunner.run(ParentRunner.java:413)
\tat androidx.test.runner.AndroidJUnitRunner.onStart(AndroidJUnitRunner.java:446)
`;

export function device(fields = {}) {
  const id = fields.id ?? "emulator-5554";
  return {
    id,
    serial: id,
    model: "Pixel 8",
    apiLevel: 34,
    abis: ["x86_64"],
    release: "14",
    emulator: true,
    fake: false,
    ...fields,
  };
}

export function attempt(status, fields = {}) {
  const evidence = status === "failed" ? { message: "expected:<3> but was:<2>", stack: STACK } : {};
  return { device: "emulator-5554", status, durationMs: 812, ...evidence, ...fields };
}

export function result(name, status = "passed", fields = {}) {
  const statuses = { flaky: ["failed", "passed"], incomplete: [] }[status] ?? [status];
  return {
    className: "com.example.CartTest",
    name,
    status,
    attempts: statuses.map((each) => attempt(each)),
    ...fields,
  };
}

export function runOf(tests, fields = {}) {
  const run = {
    version: 1,
    endReason: "completed",
    startedAt: "2026-03-01T10:00:00.000Z",
    durationMs: 12_345,
    devices: [device()],
    tests,
    errors: [],
    warnings: [],
    timeline: [],
    artifacts: [],
    ...fields,
  };
  return { ...run, exitCode: exitCodeOf(run) };
}

export const DIALOG = "Application Not Responding: com.android.systemui";

/** A test that passed once a system dialog was out of its way. */
export function disturbed(name = "opens") {
  return result(name, "passed", { attempts: [attempt("failed", { excusedBy: DIALOG }), attempt("passed")] });
}

export function many(amount, make) {
  return Array.from({ length: amount }, (_, index) => make(index));
}

/** An output that keeps each file as text, and the length of its longest piece. */
export function memoryOutput(folder = "instr-results") {
  const output = {
    folder,
    files: {},
    longestPiece: 0,
    write(name, content) {
      const pieces = typeof content === "string" || content instanceof Uint8Array ? [content] : [...content];
      for (const piece of pieces) output.longestPiece = Math.max(output.longestPiece, piece.length);
      output.files[name] = Buffer.concat(pieces.map((piece) => Buffer.from(piece))).toString();
    },
  };
  return output;
}

export function filesFrom(reporter, run, folder?) {
  const output = memoryOutput(folder);
  reporter.onEnd(run, output);
  return output.files;
}

export function save(folder, name, content) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

export function textStream(fields = {}) {
  const writes = [];
  return { writes, write: (text) => writes.push(text), text: () => writes.join(""), ...fields };
}

const TRAPS = [
  ...[
    "]]>",
    "]]\0>",
    "<a>",
    "&",
    '"',
    "'",
    "</script>",
    "<!--",
    "%0A",
    ",",
    "|",
    "`",
    "😀",
    "\ud83d",
    "\ude00",
    "\uffff",
  ],
  ...["\x1b[31m", "\x1b]0;title\x07", "\x1b", "\x9b2J", "\b", "\r", "\n", "\n\n", "\t", " ", "\u2028"],
  ...[
    "::error::x",
    "\n::stop-commands::x",
    "\r ::warning::x",
    "##[error]x",
    "[[ATTACHMENT|/x]]",
    "\tat a.B.c(B.kt:1)",
    "a.b.Boom: ",
  ],
];

const codeUnit = fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code));
const text = fc.string({
  unit: fc.oneof(fc.constantFrom(...TRAPS), fc.constantFrom(...TRAPS), codeUnit),
  maxLength: 6,
});
const duration = fc.oneof(fc.nat(10_000_000), fc.double({ min: 0, max: 2, noNaN: true }));
const few = (item, maxLength = 3) => fc.array(item, { maxLength });
const some = (required, optional) =>
  fc.record({ ...required, ...optional }, { requiredKeys: Object.keys(required), noNullPrototype: true });

const anyAttempt = (...statuses) =>
  some(
    { device: text, status: fc.constantFrom(...statuses), durationMs: duration },
    {
      ...{ message: text, stack: text, hint: text, excusedBy: text, logTail: text, logcat: text, startMs: duration },
      artifacts: few(some({ kind: fc.constantFrom("file", "screenshot"), path: text, label: text }, {})),
    },
  );

const FAILURES = ["failed", "crashed", "timedOut"];
const attemptsFor = (status) => {
  if (status === "incomplete") return few(anyAttempt("incomplete"), 2);
  if (status === "flaky") return fc.tuple(anyAttempt(...FAILURES), anyAttempt("passed"));
  const earlier = anyAttempt("incomplete", ...(FAILURES.includes(status) ? FAILURES : []));
  return fc.tuple(few(earlier, 2), anyAttempt(status)).map(([first, last]) => [...first, last]);
};

const anyTest = fc.constantFrom("passed", "passed", "skipped", "flaky", "incomplete", ...FAILURES).chain((status) =>
  some(
    { className: text, name: text, status: fc.constant(status), attempts: attemptsFor(status) },
    {
      module: text,
      deviceKind: text,
      message: text,
      quarantined: fc.boolean(),
      passRate: fc.constantFrom(0, 0.5, 1),
    },
  ),
);

const anyError = some(
  {
    kind: fc.constantFrom("crash", "interrupted"),
    effect: fc.constantFrom("recovered", "recovered", "failed", "incomplete"),
    message: text,
  },
  { remedy: text, stack: text, device: text, className: text },
);

/** Runs of every shape, with text that is awkward for XML, HTML, Markdown and terminals in every field. */
export const anyRun = fc
  .record({
    tests: few(anyTest, 4),
    errors: few(anyError, 1),
    warnings: few(text),
    devices: few(some({ id: text, model: text, fake: fc.boolean() }, {}).map(device), 2),
    failOnFlaky: fc.boolean(),
    unaffected: fc.option(fc.nat(2), { nil: undefined }),
    durationMs: duration,
    endReason: fc.constantFrom(
      "completed",
      "completed",
      "completed",
      "bailed",
      "timedOut",
      "interrupted",
      "terminated",
    ),
  })
  .map(({ tests, ...fields }) => runOf(tests, fields));
