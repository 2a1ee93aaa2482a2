import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { clusteredSuite, seededRandom } from "./suites.js";

const SEEDS = 20;
const TIMING_ERROR = 0.2;

export const LARGE = { tests: 10_000, meanMs: 2000, maxMs: 30_000, startMs: 2000, slowShare: 0.25 };
export const SMALL = { tests: 240, meanMs: 200, maxMs: 3000, startMs: 200, slowShare: 0 };

/** Runs one seeded suite through the scheduler, and returns its length over the bound and the batches. */
export function simulate(Scheduler, { devices, timings, seed, startMs, slowShare, isolate = "none", ...suite }) {
  const random = seededRandom(-seed - 1);
  const kinds = new Set(["phone"]);
  const jobs = clusteredSuite({ ...suite, seed }).map(({ className, durationMs }) => {
    const estimateMs = timings ? durationMs * (1 + TIMING_ERROR * (2 * random() - 1)) : undefined;
    return { className, durationMs, kinds, estimateMs };
  });
  // The order in which devices ask must not give away which are slow.
  const pool = Array.from({ length: devices }, (_, index) => ({ index, turn: random() }))
    .sort((a, b) => a.turn - b.turn)
    .map(({ index }) => ({
      id: `device-${index}`,
      pace: index < devices * slowShare ? 2 : 1,
      batch: [],
      at: 0,
      dueMs: Infinity,
    }));

  // The cost of a start is stored with the timings, so a run has both or neither.
  const scheduler = new Scheduler({ isolate, startMs: timings ? startMs : undefined });
  for (const { id } of pool) scheduler.join(id, "phone");
  scheduler.add(jobs);

  const batches = [];
  let nowMs = 0;
  const offer = () => {
    for (const device of pool) {
      const batch = device.dueMs === Infinity && scheduler.next(device.id, nowMs);
      if (!batch) continue;
      batches.push(batch);
      device.batch = batch;
      device.at = -1;
      device.dueMs = nowMs + startMs;
    }
  };
  offer();
  for (;;) {
    const device = pool.reduce((a, b) => (b.dueMs < a.dueMs ? b : a));
    if (device.dueMs === Infinity) break;
    nowMs = device.dueMs;
    const finished = device.at >= 0 && device.batch[device.at];
    if (finished) scheduler.testFinished(device.id, finished, finished.durationMs * device.pace, nowMs);
    const next = device.batch[++device.at];
    if (next) {
      scheduler.testStarted(device.id, nowMs);
      device.dueMs = nowMs + next.durationMs * device.pace;
    } else {
      scheduler.batchEnded(device.id);
      device.dueMs = Infinity;
      offer();
    }
  }
  if (scheduler.size > 0) throw new Error(`The scheduler left ${scheduler.size} tests in its queue.`);

  const longestMs = jobs.reduce((longest, job) => Math.max(longest, job.durationMs), 0);
  const speed = pool.reduce((sum, { pace }) => sum + 1 / pace, 0);
  return { ratio: nowMs / (startMs + Math.max(longestMs, (suite.tests * suite.meanMs) / speed)), batches };
}

/** The median and the worst ratio to the bound over consecutive seeds. */
export function measure(Scheduler, workload, seeds = SEEDS) {
  const ratios = Array.from({ length: seeds }, (_, seed) => simulate(Scheduler, { ...workload, seed }).ratio);
  ratios.sort((a, b) => a - b);
  return { median: (ratios[(seeds - 1) >> 1] + ratios[seeds >> 1]) / 2, worst: ratios[seeds - 1] };
}

async function loadScheduler() {
  const entry = fileURLToPath(new URL("../runner/scheduler/scheduler.ts", import.meta.url));
  const { outputFiles } = await build({ entryPoints: [entry], bundle: true, format: "esm", write: false });
  const bundle = await import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].text).toString("base64")}`);
  return bundle.Scheduler;
}

export async function virtualTime() {
  const Scheduler = await loadScheduler();
  return [4, 16, 64].flatMap((devices) =>
    [true, false].map((timings) => ({
      devices,
      timings,
      ...measure(Scheduler, { ...LARGE, devices, timings }),
      target: timings ? 1.05 : 1.15,
    })),
  );
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const rows = await virtualTime();
  console.table(rows.map((row) => ({ ...row, median: +row.median.toFixed(3), worst: +row.worst.toFixed(3) })));
}
