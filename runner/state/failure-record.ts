import { isRecord, isStrings } from "../../src/host/guards.js";
import type { Store } from "./store.js";

const FILE = "last-run.json";

/** Tells a module from others in any run, however that run found it. Either part may be unknown. */
export interface ModuleKey {
  /** Its Gradle module, or the path of a test APK that shares its package with another. */
  module?: string | undefined;
  testPackage?: string | undefined;
}

export interface Failures {
  /** As `Class` or `Class#method`. */
  failed: string[];
  /** Set when the run ended before it knew its tests: everything but these has to run. */
  passed?: string[] | undefined;
  /** Roots in which something failed or never ran that has no name of its own. Undefined in a record that does not say. */
  roots?: string[] | undefined;
}

/** What failed or never ran in one module, and in a matrix on one kind of device. */
export interface ModuleFailures extends ModuleKey, Failures {
  deviceKind?: string | undefined;
}

export interface FailureRecord {
  /** Those of all modules by name alone, which is all that a record without `modules` has. */
  overall: Failures;
  modules: ModuleFailures[];
}

export function readFailureRecord(store: Store): FailureRecord | undefined {
  const fields = store.read(FILE);
  const overall = failuresIn(fields);
  if (!overall) return undefined;
  const modules = Array.isArray(fields?.modules) ? fields.modules.map(failuresIn) : [overall];
  return { overall, modules: modules.map((each) => each ?? overall) };
}

export function writeFailureRecord(store: Store, { overall, modules }: FailureRecord): void {
  store.write(FILE, { ...overall, modules: modules.filter(hasFailures) });
}

export function hasFailures({ failed, passed, roots = [] }: Failures): boolean {
  return failed.length + roots.length > 0 || passed !== undefined;
}

/** Whether they share a name or a package, or one is unknown. */
export function mayBeSameModule(a: ModuleKey, b: ModuleKey): boolean {
  const shares = (part: keyof ModuleKey) => a[part] !== undefined && a[part] === b[part];
  return shares("module") || shares("testPackage") || [a, b].some(isUnknown);
}

export function isUnknown({ module, testPackage }: ModuleKey): boolean {
  return module === undefined && testPackage === undefined;
}

/** Selects whatever any of them does. */
export function joinFailures(all: readonly Failures[]): Failures {
  const [failed, roots] = [all.flatMap((each) => each.failed), all.flatMap((each) => each.roots ?? [])];
  const [first, ...others] = all.flatMap(({ passed }) => (passed ? [new Set(passed)] : []));
  const passed = first && [...first].filter((name) => others.every((other) => other.has(name)));
  // Without a list of roots, only the failure of a whole class selects one.
  return all.every((each) => each.roots)
    ? { failed: [...new Set(failed)], passed, roots: [...new Set(roots)] }
    : { failed: [...new Set([...failed, ...roots])], passed };
}

function failuresIn(value: unknown): ModuleFailures | undefined {
  if (!isRecord(value) || !isStrings(value.failed)) return undefined;
  const [passed, roots] = [value.passed, value.roots].map((names) => (isStrings(names) ? names : undefined));
  const [module, testPackage, deviceKind] = [value.module, value.testPackage, value.deviceKind].map((text) =>
    typeof text === "string" ? text : undefined,
  );
  return { module, testPackage, deviceKind, failed: value.failed, passed, roots };
}
