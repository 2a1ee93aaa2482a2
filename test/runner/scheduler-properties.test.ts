import fc from "fast-check";
import { expect, it } from "vitest";
import { Scheduler } from "../../runner/scheduling/scheduler.js";

const KINDS = ["old", "new"];
const DEVICES = ["a", "b", "c", "d"];
const rarely = fc.nat(7).map((n) => n === 0);

const job = fc.record({
  className: fc.constantFrom("A", "B", "C", "D"),
  module: fc.constantFrom(undefined, undefined, "lib"),
  kinds: fc.constantFrom(["old"], ["new"], KINDS, KINDS, KINDS),
  estimateMs: fc.oneof(fc.constantFrom(undefined, undefined, 0, Number.NaN), fc.nat(20_000)),
  durationMs: fc.oneof(fc.constant(0), fc.nat(20_000)),
  alone: rarely,
  urgent: rarely,
  avoid: fc.constantFrom(undefined, undefined, undefined, undefined, "a", "b"),
});

const scenario = fc.record({
  isolate: fc.constantFrom("none", "none", "class", "test"),
  startMs: fc.constantFrom(undefined, 0, 200, 5000),
  jobs: fc.array(job, { maxLength: 50, size: "max" }),
  devices: fc.tuple(
    ...DEVICES.map(() => fc.record({ kind: fc.constantFrom(...KINDS), pace: fc.constantFrom(1, 2, 9) })),
  ),
  steps: fc.array(
    fc.record({
      action: fc.constantFrom("prepare", "join", "join", "leave", "crash", "widen", "run", "run", "run", "run", "run"),
      pick: fc.nat(99),
    }),
    { maxLength: 60, size: "max" },
  ),
});

/** Plays the scenario against a plain model of the queue, checking every batch. Returns the batches. */
function play({ isolate, startMs, steps, ...given }) {
  const scheduler = new Scheduler({ isolate, startMs });
  const jobs = given.jobs.map((job, order) => ({ ...job, order, kinds: new Set(job.kinds) }));
  const devices = given.devices.map((device, index) => ({ ...device, id: DEVICES[index], ready: false, batch: [] }));
  const queued = new Set(jobs);
  const batches = [];
  let nowMs = 0;

  const exists = (job, device) => device.ready && job.kinds.has(device.kind);
  const mayRun = (job, device) =>
    exists(job, device) &&
    (job.avoid !== device.id || !devices.some((other) => other !== device && exists(job, other)));
  const rank = (job) => 2 * job.urgent + job.alone;

  function check(batch, device) {
    const [first] = batch;
    const best = Math.max(...[...queued].filter((job) => mayRun(job, device)).map(rank));
    const broken = batch.filter((job, index) => {
      const before = batch[index - 1];
      const inOrder =
        before?.className === job.className
          ? before.order < job.order
          : batch.findIndex(({ className }) => className === job.className) === index;
      return !(
        queued.delete(job) &&
        mayRun(job, device) &&
        job.module === first.module &&
        rank(job) === best &&
        inOrder
      );
    });
    expect(broken).toEqual([]);
    if (isolate === "test" || first.alone) expect(batch).toHaveLength(1);
    if (isolate === "class") expect(batch.at(-1).className).toBe(first.className);
  }

  function offer() {
    for (const device of devices.filter(({ batch }) => batch.length === 0)) {
      const batch = scheduler.next(device.id, nowMs);
      if (!batch) continue;
      check(batch, device);
      device.batch = [...batch];
      batches.push([device.id, ...batch.map(({ order }) => order)]);
    }
    const waiting = [...queued];
    const stuck =
      devices.every(({ batch }) => batch.length === 0) && waiting.some((j) => devices.some((d) => exists(j, d)));
    expect({ stuck, size: scheduler.size, serves: KINDS.map((kind) => scheduler.canServe(kind)) }).toEqual({
      stuck: false,
      size: queued.size,
      serves: KINDS.map((kind) => waiting.some((job) => job.kinds.has(kind))),
    });
  }

  function giveBack(device) {
    const unfinished = device.batch.splice(0).reverse();
    for (const job of unfinished) queued.add(job);
    scheduler.add(unfinished);
    offer();
  }

  const actions = {
    prepare: (device) => device.ready || scheduler.join(device.id),
    join(device) {
      device.ready = true;
      scheduler.join(device.id, device.kind);
      offer();
    },
    leave(device) {
      device.ready = false;
      scheduler.leave(device.id);
      giveBack(device);
    },
    crash(device) {
      scheduler.batchEnded(device.id);
      giveBack(device);
    },
    widen(device, pick) {
      const job = [...queued][pick % queued.size];
      job?.kinds.add(device.kind);
      scheduler.add(job ? [job] : []);
      offer();
    },
    run(device) {
      const job = device.batch.shift();
      if (!job) return;
      scheduler.testStarted(device.id, nowMs);
      nowMs += job.durationMs * device.pace;
      scheduler.testFinished(device.id, job, job.durationMs * device.pace, nowMs);
      if (device.batch.length === 0) actions.crash(device);
    },
  };

  scheduler.add(jobs);
  for (const { action, pick } of steps) actions[action](devices[pick % devices.length], pick);
  actions.join(devices[0]);
  while (devices.some(({ batch }) => batch.length > 0)) devices.forEach(actions.run);
  return { batches, runnableLeft: [...queued].filter((job) => devices.some((device) => exists(job, device))) };
}

it("hands out every runnable job once, by the rules, and never leaves all devices idle", () => {
  fc.assert(
    fc.property(scenario, (given) => {
      expect(play(given).runnableLeft).toEqual([]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

it("gives the same batches for the same calls", () => {
  fc.assert(
    fc.property(scenario, (given) => {
      expect(play(given).batches).toEqual(play(given).batches);
    }),
    { seed: 2, numRuns: 30 },
  );
});
