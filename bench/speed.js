import { closeSync, openSync, statSync, writeSync } from "node:fs";
import { join } from "node:path";
import { CLI, COMPONENT, ddmlib, folder, instr, median, timed, withDevices } from "./rig.js";
import { clusteredSuite } from "./suites.js";
import { virtualTime } from "./virtual-time.js";

const TEST_PACKAGE = COMPONENT.split("/")[0];
const times = (ratio) => `${ratio.toFixed(2)}×`;
const ms = (value) => `${Math.round(value)} ms`;

export function instantTests(count, outcomeOf = () => undefined) {
  return Array.from({ length: count }, (_, index) => ({
    className: `com.example.bench.Class${Math.floor(index / 20)}Test`,
    name: `test${index % 20}`,
    outcome: outcomeOf(index),
  }));
}

/** Each contender's median time. They take turns, so that the machine's moods hit all alike; the first round warms up. */
async function race(rounds, contenders) {
  const samples = Object.keys(contenders).map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, run] of Object.values(contenders).entries()) samples[index].push((await run()).ms);
  }
  return Object.fromEntries(Object.keys(contenders).map((name, index) => [name, median(samples[index].slice(1))]));
}

export function instant(row) {
  return withDevices([{ processStartMs: 0 }], instantTests(1000), async ({ env, serials }) => {
    const cwd = folder();
    const { bare, peer, ours } = await race(15, {
      bare: () => timed("adb", ["shell", "am", "instrument", "-w", "-r", COMPONENT], { env }),
      peer: () => ddmlib("run", [TEST_PACKAGE, ...serials], env),
      ours: () => instr(["run"], { cwd, env, verdicts: 1000 }),
    });
    const isolated = await instr(["run", "--isolate", "test"], { cwd, env, verdicts: 1000 });
    const beside = `instr ${ms(ours)}, ddmlib ${ms(peer)}, bare adb ${ms(bare)}, our --isolate test ${ms(isolated.ms)}`;
    row("1,000 instant tests, one device", `${times(ours / peer)} ddmlib`, "0.70×", ours / peer <= 0.7, beside);
  });
}

export async function balance(row) {
  const [deviceCount, startMs] = [4, 200];
  const ratios = { cold: [], warm: [], peer: [], isolated: [] };
  for (const seed of [1, 2, 3, 4, 5]) {
    const tests = clusteredSuite({ tests: 240, meanMs: 200, maxMs: 3000, seed });
    const boundMs = startMs + Math.max(48_000 / deviceCount, ...tests.map(({ durationMs }) => durationMs));
    await withDevices(Array(deviceCount).fill({ processStartMs: startMs }), tests, async ({ env, serials }) => {
      const options = { cwd: folder(), env, verdicts: 240 };
      ratios.peer.push((await ddmlib("run", [TEST_PACKAGE, ...serials], env)).ms / boundMs);
      ratios.cold.push((await instr(["run"], options)).ms / boundMs);
      ratios.warm.push((await instr(["run"], options)).ms / boundMs);
      if (seed === 1) ratios.isolated.push((await instr(["run", "--isolate", "test"], options)).ms / boundMs);
    });
  }
  const peers = `ddmlib ${times(median(ratios.peer))}, our --isolate test ${times(ratios.isolated[0])}`;
  for (const [name, values, target] of [
    ["with timings", ratios.warm, 1.08],
    ["without", ratios.cold, 1.2],
  ]) {
    const beside = `worst of 5 suites ${times(Math.max(...values))}; ${peers}`;
    row(
      `240 tests, 4 devices, ${name}`,
      `${times(median(values))} the bound`,
      times(target),
      median(values) <= target,
      beside,
    );
  }
}

export async function scheduler(row) {
  for (const { devices, timings, median: typical, worst, split, target } of await virtualTime()) {
    const name = `Virtual time, ${devices} devices, ${timings ? "with timings" : "without"}`;
    row(
      name,
      `${times(typical)} the bound`,
      times(target),
      typical <= target,
      `worst of 20 suites ${times(worst)}; ${Math.round(100 * split)}% of classes split`,
    );
  }
}

export function crashes(row) {
  const tests = instantTests(200, (index) => ([30, 100, 170].includes(index) ? "crash" : undefined));
  return withDevices([{}], tests, async ({ env, serials }) => {
    const { results } = await instr(["run"], { env, verdicts: 200 });
    const launches = results.timeline.filter(({ kind }) => kind === "launch" || kind === "list").length;
    const { verdicts } = await ddmlib("run", [TEST_PACKAGE, ...serials], env);
    row(
      "200 tests, 3 of which crash",
      `200 verdicts in ${launches} launches`,
      "5 launches",
      launches <= 5,
      `ddmlib ${verdicts} verdicts`,
    );
  });
}

/** Tests that each send 40 custom statuses, as screenshot and benchmark libraries do. One in 100 fails. */
function writeTranscript(tests, bytesPerStatus) {
  const path = join(folder(), "transcript.txt");
  const file = openSync(path, "w");
  const bundle = (code, data) =>
    `${Object.entries(data)
      .map(([key, value]) => `INSTRUMENTATION_STATUS: ${key}=${value}\n`)
      .join("")}INSTRUMENTATION_STATUS_CODE: ${code}\n`;
  const chatter = bytesPerStatus
    ? bundle(2, { stream: `${"x".repeat(79)}\n`.repeat(bytesPerStatus / 80) }).repeat(40)
    : "";
  const stack = `java.lang.AssertionError: no\n${"\tat org.junit.runners.ParentRunner.run(ParentRunner.java:413)\n".repeat(40)}`;
  for (const [index, { className, name }] of instantTests(tests).entries()) {
    const keys = { class: className, current: index + 1, id: "AndroidJUnitRunner", numtests: tests };
    const end =
      index % 100 === 0
        ? bundle(-2, { ...keys, stack, stream: `\nError in ${name}(${className}):\n${stack}`, test: name })
        : bundle(0, { ...keys, stream: ".", test: name });
    writeSync(file, bundle(1, { ...keys, stream: "", test: name }) + chatter + end);
  }
  writeSync(file, "INSTRUMENTATION_RESULT: stream=\n\nTime: 1\n\nINSTRUMENTATION_CODE: -1\n");
  closeSync(file);
  return path;
}

export async function parsing(row) {
  const size = (path) => `${Math.round(statSync(path).size / 1e6)} MB`;
  const peakOf = async (path, verdicts) =>
    Math.round((await instr(["parse", path], { verdicts, memory: true })).peakMb);
  const shapes = [
    [10_000, 400],
    [340_000, 0],
  ];
  for (const [verdicts, bytesPerStatus] of shapes) {
    const path = writeTranscript(verdicts, bytesPerStatus);
    const { ours, peer } = await race(3, {
      ours: () => instr(["parse", path], { verdicts }),
      peer: () => ddmlib("parse", [path]),
    });
    const small = bytesPerStatus > 0 && writeTranscript(verdicts, 0);
    const memory = `peak ${await peakOf(path, verdicts)} MB${small ? `, and ${await peakOf(small, verdicts)} MB for the same results in ${size(small)}` : ""}`;
    row(
      `Parsing ${size(path)}, ${verdicts.toLocaleString("en")} tests`,
      `${times(ours / peer)} ddmlib`,
      "under 1×",
      ours < peer,
      `instr ${ms(ours)}, ddmlib ${ms(peer)}; ${memory}`,
    );
  }
}

export async function scale(row) {
  const runs = [];
  for (const verdicts of [10_000, 100_000]) {
    const tests = instantTests(verdicts, (index) => (index % 100 === 0 ? "fail" : undefined));
    const { ms: took, peakMb } = await withDevices(Array(16).fill({}), tests, ({ env }) =>
      instr(["run"], { env, verdicts, memory: true }),
    );
    runs.push({ took, peakMb });
  }
  const [small, large] = runs;
  row(
    "10,000, then 100,000 tests on 16 devices",
    `${times(large.took / small.took)} the time`,
    "12×",
    large.took / small.took <= 12,
    `${ms(small.took)}, then ${ms(large.took)}`,
  );
  row(
    "Peak memory at 100,000 tests",
    `${Math.round(large.peakMb)} MB`,
    "600 MB",
    large.peakMb < 600,
    `${Math.round(small.peakMb)} MB at 10,000`,
  );
}

export async function version(row) {
  const { node, ours } = await race(21, {
    node: () => timed(process.execPath, ["-e", "0"]),
    ours: () => timed(process.execPath, [CLI, "--version"]),
  });
  row(
    "`instr --version`",
    `${times(ours / node)} \`node -e 0\``,
    "2×",
    ours / node <= 2,
    `${ms(ours)} against ${ms(node)}`,
  );
}
