import type { Reporter } from "../src/model/reporter.js";

/** Long enough for the command to reach the device, and shorter than Android takes to start a process. */
const LOAD_DELAY_MS = 30;

/** A reporter that acts only at the end. Its code is loaded while the device starts the tests, not before. */
export function deferredReporter(
  traits: Pick<Reporter, "name" | "essential">,
  load: () => Promise<Reporter>,
): Reporter {
  let scheduled = false;
  return {
    ...traits,
    onEvent({ type }) {
      if (scheduled || type !== "instrumentationStarted") return;
      scheduled = true;
      // A failure to load comes up again at the end, where it is reported.
      setTimeout(() => load().catch(() => {}), LOAD_DELAY_MS).unref();
    },
    onEnd: async (result, output) => (await load()).onEnd?.(result, output),
  };
}
