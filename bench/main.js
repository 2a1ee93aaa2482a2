// Prints the table in docs/performance.md. Name workloads to run only those: npm run bench -- single instant
import { cpus } from "node:os";
import { changed } from "./changes.js";
import { logFlood, soak } from "./endurance.js";
import { crashes, instant, scale } from "./overhead.js";
import { parsing } from "./parsing.js";
import { single, suite } from "./phones.js";
import { pools } from "./pools.js";

const WORKLOADS = { suite, single, instant, crashes, scale, changed, parsing, soak, logFlood, pools };
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WORKLOADS);
const unknown = names.find((name) => !Object.hasOwn(WORKLOADS, name));
if (unknown) {
  console.error(`There is no workload ${unknown}. Choose from: ${Object.keys(WORKLOADS).join(", ")}.`);
  process.exit(2);
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}\n`);
console.log("| Workload | instr | Compared with |\n| --- | --- | --- |");
for (const name of names) {
  try {
    await WORKLOADS[name]((...cells) => console.log(`| ${cells.join(" | ")} |`));
  } catch (error) {
    console.error(`The workload ${name} failed. ${error.message}`);
    process.exitCode = 1;
  }
}
// A workload that failed may have left a process, which the exit ends.
process.exit();
