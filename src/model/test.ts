/** A test as the instrumentation names it. `name` includes any parameters: `addsItem[0]`. */
export interface TestId {
  className: string;
  name: string;
}

/** A test within a run, where the same name may exist in several modules or on several kinds of device. */
export interface TestRef extends TestId {
  /** Set when the run has several app and test pairs. */
  module?: string;
  /** Set in a matrix run, where each kind of device has its own verdict. */
  deviceKind?: string;
}

/** The name of an entry that stands for a whole class whose methods are unknown. The runner prints `test=null`. */
export const WHOLE_CLASS = "(class)";

/** The name JUnit gives to the single failure of a class that cannot be run. */
export const INITIALIZATION_ERROR = "initializationError";

export function standsForClass(test: TestId): boolean {
  return test.name === WHOLE_CLASS || test.name === INITIALIZATION_ERROR;
}

/** `Class#method`, the form that `--class` takes. */
export function selectorOf(test: TestId): string {
  return standsForClass(test) ? test.className : `${test.className}#${test.name}`;
}

/** Distinct for distinct tests of one run. */
export function keyOf(test: TestRef): string {
  return `${test.module ?? ""}\0${test.deviceKind ?? ""}\0${test.className}\0${test.name}`;
}
