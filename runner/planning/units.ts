import type { SelectedName } from "../../src/instrument/selection.js";
import type { TestId } from "../../src/model/test.js";
import type { ClassStyle, DeviceCondition } from "./outline.js";

/** The root that stands for the user's selection without all the other roots. It is usually empty. */
export const REST = "(rest)";

/** What a choice between units may go by. */
export interface RootFacts {
  name: string;
  module: string | undefined;
  style: ClassStyle;
  /** The classes whose tests it runs: itself, and a wrapper's members. */
  classes: readonly string[];
  /** It may run other classes too. */
  opaque: boolean;
  /** The tests that are known by name before it runs. */
  tests: readonly ExpectedTest[];
}

export interface ExpectedTest extends TestId {
  condition?: DeviceCondition | undefined;
}

/** Takes a part of the user's selection, as a shard and `--last-failed` do. */
export interface UnitChoice {
  /** For a test of a plain class. */
  takesTest(test: TestId, module: string | undefined): boolean;
  /** For a root that stays whole, and for whatever a plain class has beside its known tests. */
  takesRest(root: RootFacts, others: readonly RootFacts[]): boolean;
  /** The only cases of a parameterized class that are wanted, if they are known. */
  casesOf?(root: RootFacts): string[] | undefined;
}

/** A root is a class that the runner starts from: a test class, or the outermost wrapper around some. */
export interface RootPlan extends RootFacts {
  /** Each expected test is a unit of its own. Otherwise the root is one unit. */
  split: boolean;
  /** The run answers for the tests that nobody foresaw in it. */
  ownsRest: boolean;
  /** Its tests are known to have been there, so if they cannot be selected by name the whole class runs. */
  insists: boolean;
  /** The selected methods of its classes whose cases are not known. */
  methods: readonly TestId[];
  /** Methods that the user named. */
  only: readonly SelectedName[];
  /** Tests that are not wanted although the runner's own filters let them through. */
  leftOut: readonly SelectedName[];
  /** It was found by a scan, and the runner may treat it differently when it is named. */
  scanned: boolean;
  needsScan: boolean;
  hasTearDown: boolean;
  /** Its classes that have cases, and may have `@BeforeParam` or `@AfterParam`. */
  withParameterHooks: readonly string[];
  /** What its tests ask of a device. Undefined if that is not known. */
  conditions: readonly DeviceCondition[] | undefined;
  /** A guess at how many tests it has. */
  size: number;
}
