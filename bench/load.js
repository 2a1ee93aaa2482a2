import { once } from "node:events";
import { join } from "node:path";
import { CLI, folder, instr, PROBE, start, withDevices } from "./rig.js";
import { instantTests } from "./speed.js";

const RERUNS = 50;
/** Code is still being compiled during the first rounds. */
const WARM_UP_RUNS = 10;

export function soak(row) {
  const tests = instantTests(200, (index) => ({ 50: "fail", 100: "crash" })[index]);
  return withDevices([{}, {}], tests, async ({ env }) => {
    const cwd = folder();
    const child = start(process.execPath, ["--expose-gc", "-r", PROBE, CLI, "run", "--watch"], {
      cwd,
      env: { ...env, BENCH_PEAK_FILE: join(cwd, "peak") },
      stdio: ["pipe", "ignore", "pipe", "ipc"],
    });
    const held = [];
    for (let round = 1; round <= WARM_UP_RUNS + RERUNS; round++) {
      const [text] = await once(child.stderr, "data", { signal: AbortSignal.timeout(60_000) });
      if (!`${text}`.includes("Watching")) throw new Error(`The soak printed: ${text}`);
      child.send("measure");
      held.push((await once(child, "message"))[0]);
      child.stdin.write(round < WARM_UP_RUNS + RERUNS ? "\r" : "q");
    }
    await once(child, "exit");
    const [first, last] = [held[WARM_UP_RUNS - 1], held.at(-1)];
    const met = last.heapMb - first.heapMb < 2 && last.listeners === first.listeners && last.sockets <= first.sockets;
    const beside = `listeners ${first.listeners} → ${last.listeners}, open sockets ${first.sockets} → ${last.sockets}`;
    row(
      `${RERUNS} watch-mode reruns`,
      `heap ${first.heapMb.toFixed(1)} → ${last.heapMb.toFixed(1)} MB`,
      "no leak",
      met,
      beside,
    );
  });
}

export async function logFlood(row) {
  const runWith = (logNoiseBytesPerSecond, verdicts) => {
    const tests = instantTests(verdicts).map((test) => ({ ...test, durationMs: 250 }));
    return withDevices([{ logNoiseBytesPerSecond }], tests, ({ env }) =>
      instr(["run"], { env, verdicts, memory: true }),
    );
  };
  const [quiet, loud, longer] = [await runWith(0, 40), await runWith(10e6, 40), await runWith(10e6, 120)];
  const met = loud.ms / quiet.ms < 1.05 && longer.peakMb < 1.2 * loud.peakMb && loud.results.warnings.length === 0;
  const beside = `peak ${Math.round(loud.peakMb)} MB over 10 s and ${Math.round(longer.peakMb)} MB over 30 s; ${Math.round(quiet.peakMb)} MB when quiet`;
  row(
    "A device that logs 10 MB/s",
    `${(loud.ms / quiet.ms).toFixed(2)}× a quiet run`,
    "no stall or growth",
    met,
    beside,
  );
}
