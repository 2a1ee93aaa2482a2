import { times } from "./figures.js";
import { Scheduler } from "./sources.js";
import { LARGE, measure, PHONE } from "./virtual-time.js";

const WORKLOADS = [
  { ...PHONE, quick: true, devices: 4, seeds: 200 },
  { ...LARGE, devices: 16, seeds: 20 },
  { ...LARGE, devices: 64, seeds: 20 },
];

export function pools(row) {
  for (const { seeds, ...workload } of WORKLOADS) {
    for (const timings of [false, true]) {
      const { median, worst, overShards, split } = measure(Scheduler, { ...workload, timings }, seeds);
      const size = `${workload.tests.toLocaleString("en")} tests on ${workload.devices} devices`;
      row(
        `Virtual time: ${size}, ${timings ? "with timings" : "first run"}`,
        `${times(median)} the bound (worst of ${seeds}: ${times(worst)})`,
        `${times(overShards)} fixed shards; ${Math.round(100 * split)}% of classes split`,
      );
    }
  }
}
