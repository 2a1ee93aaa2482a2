// The workloads whose devices cost next to nothing, which leaves what the host spends.
import { join } from "node:path";
import { adb, ddmlib, instr, spoon } from "./contenders.js";
import { withDevices } from "./devices.js";
import { duration, race, times } from "./figures.js";
import { AM_INSTRUMENT, COMPONENT, TEST_PACKAGE } from "./project.js";
import { instantTests } from "./suites.js";

export function instant(row) {
  return withDevices([{ processStartMs: 0 }], instantTests(1000), async (rig) => {
    const took = await race(11, {
      bare: () => adb([...AM_INSTRUMENT, COMPONENT], /OK \(1000 tests\)/, rig),
      ddmlib: () => ddmlib("run", [TEST_PACKAGE, ...rig.serials], rig),
      ours: () => instr(rig.run, rig),
    });
    const { Spoon } = await race(3, { Spoon: () => spoon(rig) });
    const against = (name, ms) => `${times(took.ours / ms)} ${name} (${duration(ms)})`;
    const peers = `${against("ddmlib", took.ddmlib)}, ${against("Spoon", Spoon)}; bare adb ${duration(took.bare)}`;
    row("1,000 instant tests, no device costs", duration(took.ours), peers);
  });
}

export function crashes(row) {
  const tests = instantTests(200, (index) => ([30, 100, 170].includes(index) ? "crash" : undefined));
  return withDevices([{}], tests, async (rig) => {
    const { launches } = await instr(rig.run, rig);
    const lossy = { ...rig, verdicts: undefined };
    const peers = [await ddmlib("run", [TEST_PACKAGE, ...rig.serials], lossy), await spoon(lossy)];
    const others = `ddmlib reports ${peers[0].reported}, Spoon ${peers[1].reported}`;
    row("200 tests, 3 of which crash", `all 200 reported, ${launches} launches`, others);
  });
}

export async function scale(row) {
  const runWith = (count, runs) =>
    withDevices(
      Array(16).fill({}),
      instantTests(count, (index) => (index % 100 === 0 ? "fail" : undefined)),
      async (rig) => {
        const costs = [];
        for (let run = 0; run < runs; run++) costs.push(await instr(rig.run, { ...rig, memory: true }));
        return costs.map(({ ms, peakMb }) => ({ ms, peakMb, out: join(rig.cwd, "instr-results") }));
      },
    );
  const cost = ({ ms, peakMb }) => `${duration(ms)}, ${Math.round(peakMb)} MB`;
  const [[small], [large, again]] = [await runWith(10_000, 1), await runWith(100_000, 2)];
  row("100,000 instant tests on 16 devices", cost(large), `10,000 tests: ${cost(small)}`);
  row("The same again, with timings and the last reports to replace", cost(again), "");
  const merged = await instr(["merge", large.out], { verdicts: 100_000, memory: true });
  row("`instr merge` of that run", cost(merged), `${times(merged.ms / large.ms)} the run`);
}
