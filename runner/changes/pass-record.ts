import { basename } from "node:path";
import type { Apk } from "../../src/apk/apk.js";
import type { Instrumentation } from "../../src/device/packages.js";
import { groupBy } from "../../src/host/collections.js";
import type { Store } from "../state/store.js";
import type { Build } from "./build.js";
import { Shelf } from "./shelf.js";

const KEY = "passes";
const MAX_BUILDS = 16;
const MAX_DEVICE_SETS = 8;

/** A unit's last pass. `test` is empty for a whole root, or for what a plain class has beside its known tests. */
export interface Pass {
  root: string;
  test: string;
  build: string;
  /** For a root: what it was taken to hold. */
  shape?: string | undefined;
  /** It holds only under these filters, which may have left out the test or a part of the root. */
  filters?: string | undefined;
}

/** A root that did not pass, or only these methods of a plain class. */
export interface Failure {
  root: { name: string };
  tests?: readonly string[] | undefined;
}

/** By set of device kinds, the latest first. */
type Passes = [devices: string, passes: Pass[]][];

export const keyOf = ({ root, test }: Pick<Pass, "root" | "test">) => `${root}#${test}`;

export function moduleIdOf(testApk: Apk, { packageName, runner }: Instrumentation): string {
  return `${packageName}/${runner} ${basename(testApk.path)}`;
}

/** The builds on which one module's units last passed. */
export class PassRecord {
  readonly #passes: Shelf<Passes>;
  readonly #builds: Shelf<Build>;

  constructor(store: Store, module: string) {
    this.#passes = new Shelf(store, "passes", module);
    this.#builds = new Shelf(store, "builds", module);
  }

  read(): Passes {
    return this.#passes.read(KEY) ?? [];
  }

  build(id: string): Build | undefined {
    return this.#builds.read(id);
  }

  /** A failure on one kind of device ends the unit's passes on all. */
  forget(failed: readonly Failure[]): void {
    const before = failed.length > 0 ? this.read() : [];
    if (before.length > 0) this.#passes.write(KEY, without(before, failed));
  }

  /** `failed` outranks `passed`. */
  update(devices: string, id: string, build: Build, passed: Pass[], failed: readonly Failure[]): void {
    // Read again, since another shard may have written in the meantime.
    const before = this.read();
    const here = new Map([...(new Map(before).get(devices) ?? []), ...passed].map((pass) => [keyOf(pass), pass]));
    const all: Passes = [[devices, [...here.values()]], ...before.filter(([each]) => each !== devices)];
    const standing = without(all, failed).slice(0, MAX_DEVICE_SETS);

    const uses = new Map<string, number>();
    for (const [, passes] of standing) for (const pass of passes) uses.set(pass.build, (uses.get(pass.build) ?? 0) + 1);
    // The builds that spare the fewest units go first.
    const worth = (each: string) => (each === id ? Number.MAX_SAFE_INTEGER : (uses.get(each) ?? 0));
    const kept = new Set([...uses.keys()].sort((a, b) => worth(b) - worth(a)).slice(0, MAX_BUILDS));
    if (kept.has(id)) this.#builds.write(id, build);
    this.#passes.write(
      KEY,
      narrow(standing, (pass) => kept.has(pass.build)),
    );
    this.#builds.keepOnly(kept);
    this.#passes.keepOnly([KEY]);
  }
}

function without(all: Passes, failed: readonly Failure[]): Passes {
  const failures = groupBy(failed, ({ root }) => root.name);
  return narrow(
    all,
    ({ root, test }) => !failures.get(root)?.some(({ tests }) => !tests || test === "" || tests.includes(test)),
  );
}

function narrow(all: Passes, keeps: (pass: Pass) => boolean): Passes {
  const narrowed: Passes = all.map(([devices, passes]) => [devices, passes.filter(keeps)]);
  return narrowed.filter(([, passes]) => passes.length > 0);
}
