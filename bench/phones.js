// The workloads with a phone's costs.
import { setTimeout as sleep } from "node:timers/promises";
import { adb, ddmlib, instr, spoon, spoonJar } from "./contenders.js";
import { phone, withDevices } from "./devices.js";
import { duration, median, race, times } from "./figures.js";
import { AM_INSTRUMENT, COMPONENT, TEST_PACKAGE } from "./project.js";
import { clusteredSuite, SHAPES } from "./suites.js";

const SUITE = { tests: 240, meanMs: 200, maxMs: 3000 };
const FLAKY_EVERY = 20;
/** The fake counts a test's executions. A flaky one fails in the fourth run below, and passes its retry. */
const FLAKY_OUTCOMES = ["pass", "pass", "pass", "fail", "pass"];
const SUITES = 12;
/** Several suites run at once, since they mostly wait. The stagger keeps their processes from starting together. */
const LANES = 4;
const STAGGER_MS = 4000;
const BOUND_MS = phone(34).processStartMs + (SUITE.tests * SUITE.meanMs) / 4;

/** Each shape gets two seeds in turn. */
function withSuite(seed, use) {
  const shapes = Object.values(SHAPES);
  const tests = clusteredSuite({ ...SUITE, ...shapes[((seed - 1) >> 1) % shapes.length], seed }).map((test, index) =>
    index % FLAKY_EVERY === 0 ? { ...test, outcomes: FLAKY_OUTCOMES } : test,
  );
  return withDevices(Array(4).fill(phone(34)), tests, use);
}

async function againstDdmlib(rig) {
  const runs = {
    ddmlib: await ddmlib("run", [TEST_PACKAGE, ...rig.serials], rig),
    cold: await instr(rig.run, rig),
    warm: await instr(rig.run, rig),
    flaky: await instr([...rig.run, "--retries", "1"], rig),
  };
  const flaky = runs.flaky.results.tests.filter(({ status }) => status === "flaky").length;
  if (flaky !== SUITE.tests / FLAKY_EVERY) throw new Error(`${flaky} tests were flaky.`);
  return runs;
}

async function forEverySuite(use) {
  const results = [];
  const runLane = async (lane) => {
    await sleep(lane * STAGGER_MS);
    for (let index = lane; index < SUITES; index += LANES) results[index] = await withSuite(index + 1, use);
  };
  await Promise.all(Array.from({ length: LANES }, (_, lane) => runLane(lane)));
  return results;
}

export async function suite(row) {
  spoonJar();
  // Spoon is busy enough to slow whatever runs beside it, so it has its own round.
  const spoons = await forEverySuite(spoon);
  const suites = (await forEverySuite(againstDdmlib)).map((runs, index) => ({ ...runs, spoon: spoons[index] }));

  const typical = (name, key = "ms") => median(suites.map((runs) => runs[name][key]));
  const against = (name, peer) => {
    const ratios = suites.map((runs) => runs[name].ms / runs[peer].ms);
    const range = `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`;
    return `${times(median(ratios))} ${peer === "spoon" ? "Spoon" : peer} (${duration(typical(peer))}; ${range})`;
  };
  for (const [name, workload] of Object.entries({
    cold: "240 tests on 4 phones, first run",
    warm: "The same with timings",
    flaky: "With timings, 5% flaky and `--retries 1`; the others do not retry",
  })) {
    const ours = `${duration(typical(name))}, ${Math.round(typical(name, "launches"))} launches, ${times(typical(name) / BOUND_MS)} the bound`;
    row(workload, ours, `${against(name, "ddmlib")}, ${against(name, "spoon")}`);
  }
}

export async function single(row) {
  const wanted = { className: "com.example.bench.CheckoutTest", name: "paysByVoucher", durationMs: 200 };
  for (const apiLevel of [34, 27]) {
    await withDevices([phone(apiLevel)], [...clusteredSuite({ ...SUITE, seed: 1 }), wanted], async (rig) => {
      const selector = `${wanted.className}#${wanted.name}`;
      const bare = () => adb([...AM_INSTRUMENT, "-e", "class", selector, COMPONENT], /OK \(1 test\)/, rig);
      const ours = () => instr([...rig.run, "voucher"], { ...rig, verdicts: 1 });
      const report = (workload, peer, took) =>
        row(workload, duration(took.ours), `${times(took.ours / took.bare)} ${peer} (${duration(took.bare)})`);

      report(`One 200 ms test by part of its name, API ${apiLevel}`, "bare adb", await race(5, { bare, ours }));
      const afterRebuild = await race(3, {
        async bare() {
          const install = await adb(["install", "-r", rig.apks.test], /Success/, rig);
          return { ms: install.ms + (await bare()).ms };
        },
        ours() {
          rig.rebuild();
          return ours();
        },
      });
      report(`The same after a rebuild, API ${apiLevel}`, "bare adb with one install", afterRebuild);
    });
  }
}
