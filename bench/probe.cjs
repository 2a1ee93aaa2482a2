// Preloaded into a measured process. It reports the peak memory at exit, and what is held whenever it is asked.
const { writeFileSync } = require("node:fs");

process.on("exit", () => writeFileSync(process.env.BENCH_PEAK_FILE, String(process.resourceUsage().maxRSS)));

if (process.send) {
  process.on("message", () => {
    globalThis.gc();
    const emitters = [process, process.stdin, process.stdout, process.stderr];
    process.send({
      heapMb: process.memoryUsage().heapUsed / 2 ** 20,
      sockets: process.getActiveResourcesInfo().filter((name) => name.startsWith("TCP")).length,
      listeners: emitters.flatMap((emitter) => emitter.eventNames().flatMap((name) => emitter.listeners(name))).length,
    });
  });
  process.channel.unref();
}
