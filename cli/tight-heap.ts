import type { Reporter } from "../src/model/reporter.js";

const LARGE_RUN_TESTS = 20_000;

/**
 * While memory is plentiful, V8 lets the heap grow to four times what is in use. In a large run that is room which the
 * emulators need. It is a setting of the whole process, so the API leaves it alone.
 */
export function tightHeap(): Reporter {
  let isSet = false;
  return {
    name: "heap",
    onEvent(event) {
      if (isSet || event.type !== "testsCounted" || event.total < LARGE_RUN_TESTS) return;
      isSet = true;
      process.getBuiltinModule("node:v8").setFlagsFromString("--heap-growing-percent=25");
    },
  };
}
