// Prints the table in docs/performance.md. Name workloads to run only those: npm run bench -- instant parsing
import { cpus } from "node:os";
import { logFlood, soak } from "./load.js";
import { balance, crashes, instant, parsing, scale, scheduler, version } from "./speed.js";

const WORKLOADS = { instant, balance, scheduler, crashes, parsing, scale, version, soak, logFlood };
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WORKLOADS);
const unknown = names.find((name) => !(name in WORKLOADS));
if (unknown) {
  console.error(`There is no workload ${unknown}. Choose from: ${Object.keys(WORKLOADS).join(", ")}.`);
  process.exit(2);
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}\n`);
console.log("| Workload | Figure | Target | Beside it |\n| --- | --- | --- | --- |");
const row = (workload, figure, target, met, beside) =>
  console.log(`| ${workload} | ${figure} | ${target}${met ? "" : " **missed**"} | ${beside} |`);
for (const name of names) await WORKLOADS[name](row);
