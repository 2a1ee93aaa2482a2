import { clusteredSuite, seededRandom } from "./suites.js";

const SEEDS = 20;
const TIMING_ERROR = 0.2;

export const LARGE = { tests: 10_000, meanMs: 2000, maxMs: 30_000, startMs: 2000, slowShare: 0.25 };
export const SMALL = { tests: 240, meanMs: 200, maxMs: 3000, startMs: 200, slowShare: 0 };
export const PHONE = { ...SMALL, startMs: 1500 };

/** Runs one seeded suite. Returns its length over the bound and over fixed shards, and the share of classes split. */
function simulate(Scheduler, { devices, timings, seed, startMs, slowShare, isolate, quick, ...suite }) {
  const { timedTests = suite.tests } = suite;
  const random = seededRandom(-seed - 1);
  const jobs = clusteredSuite({ ...suite, seed }).map(({ className, durationMs }, index) => {
    const estimateMs = timings && index < timedTests ? durationMs * (1 + TIMING_ERROR * (2 * random() - 1)) : undefined;
    return { className, durationMs, estimateMs };
  });
  // The order in which devices ask must not give away which are slow.
  const paces = Array.from({ length: devices }, (_, index) => ({ index, turn: random() }))
    .sort((a, b) => a.turn - b.turn)
    .map(({ index }) => (index < devices * slowShare ? 2 : 1));
  // The cost of a start is stored with the timings, so a run has both or neither.
  const scheduler = new Scheduler({
    isolate: isolate ?? "none",
    startMs: timings ? startMs : undefined,
    quickClasses: new Set(quick ? jobs.map(({ className }) => className) : []),
  });
  const { endMs, split, batches } = play(scheduler, jobs, { paces, startMs });

  const longestMs = jobs.reduce((longest, job) => Math.max(longest, job.durationMs), 0);
  const speed = paces.reduce((sum, pace) => sum + 1 / pace, 0);
  const shardsMs = paces.map(() => startMs);
  for (const { durationMs } of jobs) {
    const shard = Math.floor(random() * devices);
    shardsMs[shard] += durationMs * paces[shard];
  }
  const boundMs = startMs + Math.max(longestMs, (suite.tests * suite.meanMs) / speed);
  return { ratio: endMs / boundMs, overShards: endMs / Math.max(...shardsMs), split, launches: batches.length };
}

/** Runs the tests on one device for each pace. A class is split if it ran in more than one process. */
export function play(scheduler, tests, { paces, startMs }) {
  const kinds = new Set(["phone"]);
  const pool = paces.map((pace, index) => ({ id: `device-${index}`, pace, batch: [], at: 0, dueMs: Infinity }));
  for (const { id } of pool) scheduler.join(id, "phone");
  scheduler.add(tests.map((test) => ({ ...test, kinds })));

  const batches = [];
  let nowMs = 0;
  const offer = () => {
    for (const device of pool) {
      const batch = device.dueMs === Infinity && scheduler.next(device.id, nowMs);
      if (!batch) continue;
      batches.push({ device: device.id, tests: batch });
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

  return { endMs: nowMs, batches, split: splitShare(batches) };
}

function splitShare(batches) {
  const pieces = new Map();
  for (const { tests } of batches) {
    for (const name of new Set(tests.map(({ className }) => className))) pieces.set(name, (pieces.get(name) ?? 0) + 1);
  }
  return [...pieces.values()].filter((count) => count > 1).length / pieces.size;
}

/** The median and the worst ratio to the bound over consecutive seeds, and the means of the other figures. */
export function measure(Scheduler, workload, seeds = SEEDS) {
  const runs = Array.from({ length: seeds }, (_, seed) => simulate(Scheduler, { ...workload, seed }));
  const ratios = runs.map(({ ratio }) => ratio).sort((a, b) => a - b);
  const mean = (key) => runs.reduce((sum, run) => sum + run[key], 0) / seeds;
  return {
    median: (ratios[(seeds - 1) >> 1] + ratios[seeds >> 1]) / 2,
    worst: ratios[seeds - 1],
    overShards: mean("overShards"),
    split: mean("split"),
    launches: mean("launches"),
  };
}
