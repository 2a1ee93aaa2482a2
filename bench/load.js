import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { CLI, folder, PROBE, start, withDevices } from "./rig.js";
import { instantTests } from "./speed.js";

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
  return withDevices([{}, {}], tests, async ({ env }) => {
    const child = startProbed(["run", "--watch"], env);
    const held = [];
    for (let round = 1; round <= WARM_UP_RUNS + RERUNS; round++) {
      const [text] = await once(child.stderr, "data", { signal: AbortSignal.timeout(60_000) });
      if (!`${text}`.includes("Watching")) throw new Error(`The soak printed: ${text}`);
      // A socket that has been closed is counted until the event loop's next turn.
      await sleep(20);
      held.push(await measure(child));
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
  const tests = instantTests(120).map((test) => ({ ...test, durationMs: 250 }));
  const runWith = (logNoiseBytesPerSecond) =>
    withDevices([{ logNoiseBytesPerSecond }], tests, async ({ env }) => {
      const [cwd, began] = [folder(), performance.now()];
      const child = startProbed(["run"], env, cwd);
      const heaps = [];
      for (const waitMs of [5000, 23_000]) heaps.push((await sleep(waitMs).then(() => measure(child))).heapMb);
      const [code] = await once(child, "exit");
      const ms = performance.now() - began;
      const { warnings } = JSON.parse(readFileSync(join(cwd, "instr-results", "results.json"), "utf8"));
      if (code !== 0 || warnings.length > 0) throw new Error(`The run under load ended with ${code}: ${warnings}`);
      return { ms, heaps, peakMb: Math.round(readFileSync(join(cwd, "peak"), "utf8") / 1024) };
    });
  const [quiet, loud] = [await runWith(0), await runWith(10e6)];
  const [early, late] = loud.heaps;
  const beside = `heap ${early.toFixed(1)} MB at 5 s and ${late.toFixed(1)} MB at 28 s; peak memory ${loud.peakMb} MB, and ${quiet.peakMb} MB when quiet`;
  row(
    "A device that logs 10 MB/s",
    `${(loud.ms / quiet.ms).toFixed(2)}× a quiet run`,
    "no stall or growth",
    loud.ms / quiet.ms < 1.05 && late - early < 2,
    beside,
  );
}
