import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { UsageError } from "../../src/model/errors.js";
import type { RunResult, TestResult } from "../../src/model/result.js";
import { keyOf } from "../../src/model/test.js";
import { FAILURE_TEXT_WARNING, FailureTextBudget } from "../output/failure-text.js";
import { readResults } from "../output/results-file.js";
import { type Destination, withReporters } from "../output/with-reporters.js";
import { isOutputFolder } from "../output/written-files.js";
import { noMatchError } from "../planning/unmatched.js";
import { worse } from "../verdicts/entry.js";
import { FileCarrier } from "./merge-files.js";

const RESULTS = "results.json";

interface Part {
  folder: string;
  result: RunResult;
}

/** One set of reports from several runs' output folders, or from a folder that holds them. */
export function mergeResults(paths: readonly string[], destination: Destination): Promise<RunResult> {
  const out = existsSync(destination.out) ? realpathSync(destination.out) : destination.out;
  const files = paths.flatMap((path) => resultFilesAt(path, out));
  const missing = files.filter((file) => !existsSync(file));
  const budget = new FailureTextBudget();
  const parts = files
    .filter((file) => !missing.includes(file))
    .map((file) => ({ folder: realpathSync(dirname(file)), result: readResults(file, budget) }));
  if (parts.length === 0)
    throw new UsageError(`There is no ${RESULTS} in ${paths.join(", ")}.`, "Give the --out folders of the runs.");
  if (parts.some(({ folder }) => folder === out)) {
    throw new UsageError(
      `${out} is one of the runs to merge, and would be overwritten.`,
      "Give another folder with --out.",
    );
  }

  return withReporters(destination, async (recorder, output) => {
    const complain = (message: string) => recorder.report({ kind: "merge", effect: "incomplete", message });
    for (const file of missing) complain(`There is no ${RESULTS} in ${dirname(file)}.`);
    if (budget.hasCut) recorder.warn(FAILURE_TEXT_WARNING);
    const warn = (message: string) => recorder.warn(message);
    const kept = checkParts(parts, complain);
    // Machines that each build the APKs may get different code from the same sources, so this is no error.
    const [built, ...others] = kept.filter(({ result }) => result.shard?.build);
    for (const { folder, result } of others) {
      if (result.shard?.build !== built?.result.shard?.build)
        warn(`${folder} tested other code than ${built?.folder}. One of them may be left from an earlier build.`);
    }
    const startMs = Math.min(...kept.map(({ result }) => Date.parse(result.startedAt)));
    const results: RunResult[] = [];
    for (const [index, part] of kept.entries()) {
      const label = part.result.shard ? `shard ${part.result.shard.index}` : `run ${index + 1}`;
      const carrier = new FileCarrier({ from: part.folder, to: `artifacts/${index + 1}`, output, warn });
      results.push(adopt(part.result, label, startMs, carrier));
    }
    // A shard may well be empty, so only here does it show that all are.
    if (results.every(({ tests, exitCode, unaffected }) => tests.length === 0 && exitCode === 0 && !unaffected))
      recorder.report({ kind: "noTests", effect: "incomplete", message: "No shard ran a test." });
    const isInNoShard = (name: string) => results.every(({ shard }) => shard?.unmatched?.includes(name));
    const unmatched = results[0]?.shard?.unmatched?.filter(isInNoShard) ?? [];
    if (unmatched.length > 0)
      recorder.report(
        noMatchError(
          unmatched,
          results.flatMap(({ tests }) => tests),
        ),
      );
    const unaffected = results.flatMap((result) => result.unaffected ?? []);
    const own = recorder.result([], "completed");
    return recorder.result(
      kept.some(({ result }) => result.shard) ? joinShards(results) : results.flatMap(({ tests }) => tests),
      "completed",
      {
        startedAt: new Date(startMs).toISOString(),
        durationMs: Math.max(...results.map(({ durationMs }) => durationMs)),
        devices: results.flatMap(({ devices }) => devices),
        // A class that is split fails its tear-down in each shard.
        errors: [
          ...new Map(
            [own, ...results].flatMap(({ errors }) =>
              errors.map((error) => [`${error.effect} ${error.message} ${error.stack}`, error]),
            ),
          ).values(),
        ],
        warnings: [...new Set([...own.warnings, ...results.flatMap(({ warnings }) => warnings)])],
        timeline: results.flatMap(({ timeline }) => timeline),
        artifacts: results.flatMap(({ artifacts }) => artifacts),
        failOnFlaky: results.some(({ failOnFlaky }) => failOnFlaky) || undefined,
        unaffected: unaffected.length > 0 ? unaffected.reduce((sum, count) => sum + count) : undefined,
      },
    );
  });
}

/** A test that runs both alone and in a suite can be in two shards. As in one run, it is one test and the worse counts. */
function joinShards(results: readonly RunResult[]): TestResult[] {
  const tests = new Map<string, TestResult>();
  for (const test of results.flatMap((result) => result.tests)) {
    const twin = tests.get(keyOf(test));
    const decisive = twin && worse(twin.status, test.status) === twin.status ? twin : test;
    tests.set(keyOf(test), twin ? { ...decisive, attempts: [...twin.attempts, ...test.attempts] } : test);
  }
  return [...tests.values()];
}

/** The results that a path should hold. A run that was killed has left its folder without any. */
function resultFilesAt(path: string, out: string): string[] {
  const own = join(path, RESULTS);
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return [stats ? path : own];
  const isShard = (file: string) => existsSync(file) && readResults(file).shard !== undefined;
  const inner = readdirSync(path)
    .sort()
    .map((name) => join(path, name, RESULTS))
    .filter((file) => existsSync(file) || isOutputFolder(dirname(file)));
  // An older result must not stand for the shards beside it.
  if (existsSync(own)) return [own, ...inner.filter(isShard)];
  // An earlier merge may have put its own result among the shards.
  const runs = inner.filter((file) => realpathSync(dirname(file)) !== out || isShard(file));
  return runs.length > 0 ? runs : [own];
}

/** Complains of each way in which the parts are not one whole suite, and returns them without the doubles. */
function checkParts(parts: readonly Part[], complain: (message: string) => void): Part[] {
  // A shard that failed before it saw the suite cannot say which one it was.
  const sawSuite = ({ result }: Part) => result.tests.length > 0 || result.exitCode === 0;
  const sharded = parts.filter(({ result }) => result.shard);
  const model = sharded.find(sawSuite) ?? sharded[0];
  const kept = new Map<string, Part>();
  for (const part of parts) {
    const { shard, startedAt, tests } = part.result;
    const expected = model?.result.shard;
    const fits = shard?.total === expected?.total && (shard?.suite === expected?.suite || !sawSuite(part));
    if (!fits)
      complain(
        `${part.folder} is from another suite than ${model?.folder}: their tests, shard count or --timings differ.`,
      );
    const key = shard && fits ? `${shard.index}` : `${shard?.index} ${startedAt} ${tests[0]?.className}`;
    const earlier = kept.get(key);
    if (earlier)
      complain(
        `${shard ? `Shard ${shard.index}/${shard.total}` : "A run"} is doubled: ${earlier.folder} and ${part.folder}.`,
      );
    else kept.set(key, part);
  }
  const total = model?.result.shard?.total ?? 0;
  for (let index = 1; index <= total; index++) {
    if (!sharded.some(({ result }) => result.shard?.index === index)) complain(`Shard ${index}/${total} is missing.`);
  }
  return [...kept.values()].sort((a, b) => (a.result.shard?.index ?? 0) - (b.result.shard?.index ?? 0));
}

/** Moves a part's times, device names and files into the merged result's. Every CI machine has an emulator-5554. */
function adopt(result: RunResult, label: string, mergedStartMs: number, files: FileCarrier): RunResult {
  const offsetMs = Date.parse(result.startedAt) - mergedStartMs;
  // All the attempts on a device share one string.
  const names = new Map(result.devices.map(({ id }) => [id, `${id} (${label})`]));
  const rename = (device: string) => names.get(device) ?? `${device} (${label})`;
  for (const { attempts } of result.tests) {
    for (const attempt of attempts) {
      attempt.device = rename(attempt.device);
      if (attempt.startMs !== undefined) attempt.startMs += offsetMs;
      if (attempt.logcat) attempt.logcat = files.carry(attempt.logcat);
      if (attempt.artifacts) attempt.artifacts = files.carryAll(attempt.artifacts);
    }
  }
  return {
    ...result,
    durationMs: result.durationMs + offsetMs,
    devices: result.devices.map((device) => ({ ...device, id: rename(device.id) })),
    errors: result.errors.map((error) => ({ ...error, device: error.device && rename(error.device) })),
    timeline: result.timeline.map((span) => ({
      ...span,
      device: rename(span.device),
      startMs: span.startMs + offsetMs,
    })),
    artifacts: files.carryAll(result.artifacts),
  };
}
