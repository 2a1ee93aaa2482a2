const LARGE_RUN_TESTS = 20_000;

let isSet = false;

/**
 * While memory is plentiful, V8 lets the heap grow to four times what is in use. In a large run that is room which the
 * emulators need. It is a setting of the whole process, so the API leaves it alone.
 */
export function tightenHeapFor(testCount: number): void {
  if (isSet || testCount < LARGE_RUN_TESTS) return;
  isSet = true;
  process.getBuiltinModule("node:v8").setFlagsFromString("--heap-growing-percent=10");
}
