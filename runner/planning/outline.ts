import type { TestId } from "../../src/model/test.js";

/**
 * What a test APK is thought to hold. It is an estimate: it decides how a run is split, and never which tests exist.
 */
export interface Outline {
  /** A listing knows less: it shows neither a class's runner nor the wrapper around a test. */
  source: "dex" | "listing";
  classes: TestClass[];
  /** Annotation classes that are known to exist. */
  annotations: string[];
  /** From a listing: the tests that are left when all of `classes` are left out, which are mostly wrappers' members. */
  wrapped: TestId[];
  /** The instrumentation is the old InstrumentationTestRunner, which takes names and nothing else. */
  legacy: boolean;
}

export type ClassStyle =
  /** Each method is one test that can run alone. */
  | "plain"
  /** Each method is one test, but they belong together, as under `@FixMethodOrder`. */
  | "ordered"
  /** Each method has cases that can run alone, and that only the device can name. */
  | "parameterized"
  /** It runs other classes: Suite, Enclosed, Categories. */
  | "wrapper"
  /** It has a runner of its own, of which nothing is known. */
  | "custom"
  /** Its code could not be read. */
  | "unknown";

export interface TestClass {
  name: string;
  style: ClassStyle;
  /** Inherited ones too. From a listing: its tests, where a name can come twice. */
  methods: TestMethod[];
  /** The classes that a wrapper runs. */
  members: string[];
  /** It runs only some of their tests, as Categories does. */
  filtersMembers?: boolean;
  /** It may run classes that are not among its members. */
  opaque: boolean;
  /** The runner finds it without being given its name. */
  scanned: boolean;
  /** The runner calls `static suite()` when it is given the class's name, and ignores it in a scan. */
  hasSuiteMethod: boolean;
  /** It has code that can fail after a test has passed, such as `@AfterClass` or a class rule. */
  hasTearDown: boolean;
  /** Nothing suggests that it opens a screen. Only a first run's batches depend on this. */
  looksQuick?: boolean;
}

export interface TestMethod {
  name: string;
  /** Its own and its class's, less those that every test has. */
  annotations?: string[] | undefined;
  size?: string | undefined;
  condition?: DeviceCondition | undefined;
}

/** `@SdkSuppress` and `@RequiresDevice`. */
export interface DeviceCondition {
  minApi: number;
  maxApi: number;
  needsHardware: boolean;
}

export interface DeviceTraits {
  apiLevel: number;
  emulator: boolean;
}

export function fits(condition: DeviceCondition | undefined, { apiLevel, emulator }: DeviceTraits): boolean {
  if (!condition) return true;
  return apiLevel >= condition.minApi && apiLevel <= condition.maxApi && !(condition.needsHardware && emulator);
}

export const LEGACY_RUNNER = "android.test.InstrumentationTestRunner";

/** A class of which only the name is known. */
export function unknownClass(name: string): TestClass {
  return {
    name,
    style: "unknown",
    methods: [],
    members: [],
    opaque: true,
    scanned: false,
    hasSuiteMethod: false,
    hasTearDown: true,
  };
}
