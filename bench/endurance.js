import { on, once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { withDevices } from "./devices.js";
import { times } from "./figures.js";
import { CLI, folder, PROBE, start } from "./processes.js";
import { instantTests } from "./suites.js";

const RERUNS = 50;
/** Code is still being compiled during the first rounds. */
const WARM_UP_RUNS = 10;

function startProbed(args, env, cwd = folder()) {
  return start(process.execPath, ["--expose-gc", "-r", PROBE, CLI, ...args], {
    cwd,
    env: { ...env, BENCH_PEAK_FILE: join(cwd, "peak") },
    stdio: ["pipe", "ignore", "pipe", "ipc"],
  });
}

async function measure(child) {
  child.send("measure");
  return (await once(child, "message", { signal: AbortSignal.timeout(60_000) }))[0];
}

export function soak(row) {
  const tests = instantTests(200, (index) => ({ 50: "fail", 100: "crash" })[index]);
  return withDevices([{}, {}], tests, async ({ env, run }) => {
    const child = startProbed([...run, "--watch"], env);
    const held = [];
    for (let round = 1; round <= WARM_UP_RUNS + RERUNS; round++) {
      for await (const [text] of on(child.stderr, "data", { signal: AbortSignal.timeout(60_000) })) {
        if (`${text}`.includes("Watching")) break;
      }
      // A socket that has been closed is counted until the event loop's next turn.
      await sleep(20);
      held.push(await measure(child));
      child.stdin.write(round < WARM_UP_RUNS + RERUNS ? "\r" : "q");
    }
    await once(child, "exit");
    const [first, last] = [held[WARM_UP_RUNS - 1], held.at(-1)];
    row(
      `${RERUNS} reruns in watch mode`,
      `heap ${first.heapMb.toFixed(1)} → ${last.heapMb.toFixed(1)} MB`,
      `listeners ${first.listeners} → ${last.listeners}, open sockets ${first.sockets} → ${last.sockets}`,
    );
  });
}

export async function logFlood(row) {
  const tests = instantTests(48).map((test) => ({ ...test, durationMs: 250 }));
  const runWith = (logNoiseBytesPerSecond) =>
    withDevices([{ logNoiseBytesPerSecond }], tests, async ({ env, run }) => {
      const [cwd, began] = [folder(), performance.now()];
      const child = startProbed(run, env, cwd);
      const heaps = [];
      for (const waitMs of [3000, 8000]) heaps.push((await sleep(waitMs).then(() => measure(child))).heapMb);
      const [code] = await once(child, "exit");
      const ms = performance.now() - began;
      const { warnings } = JSON.parse(readFileSync(join(cwd, "instr-results", "results.json"), "utf8"));
      if (code !== 0 || warnings.length > 0) throw new Error(`The run under load ended with ${code}: ${warnings}`);
      return { ms, heaps, peakMb: Math.round(readFileSync(join(cwd, "peak"), "utf8") / 1024) };
    });
  const [quiet, loud] = [await runWith(0), await runWith(10e6)];
  const [early, late] = loud.heaps;
  row(
    "A device that logs 10 MB/s",
    `heap ${early.toFixed(1)} → ${late.toFixed(1)} MB, peak ${loud.peakMb} MB`,
    `${times(loud.ms / quiet.ms)} the time of a quiet run (peak ${quiet.peakMb} MB)`,
  );
}
