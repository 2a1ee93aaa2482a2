import { isAnonymous } from "./class-names.js";
import type { Program } from "./program.js";
import type { Reach } from "./reach.js";

/** The state on which tests ran, as it is stored. */
export interface Build {
  /** A digest of each thing that bears on every test, under the words that a reason uses for it. */
  surroundings: [what: string, digest: string][];
  /** The project's own. `supertypes` is empty for an anonymous class, which is never reached as a subtype. */
  classes: [name: string, fingerprint: string, supertypes: string, isShared: boolean][];
}

/** How the present build differs from an earlier one. */
export type Difference =
  /** Why every test is affected. */
  | { forAll: string }
  /** `reasonFor` says why a test class is affected, if it is. `any` is one of the changes. */
  | { forAll?: undefined; any: string | undefined; reasonFor(className: string): string | undefined };

const WAS_SHARED = "any test could run it before";

export function buildOf(surroundings: Build["surroundings"], program: Program, reach: Reach): Build {
  const own = [...program.classes.values()].filter(({ isOwn }) => isOwn).sort((a, b) => (a.name < b.name ? -1 : 1));
  return {
    surroundings,
    classes: own.map(({ name, hash, supertypes }) => [
      name,
      `${(hash.high >>> 0).toString(36)}.${(hash.low >>> 0).toString(36)}`,
      isAnonymous(name) ? "" : supertypes.join(),
      reach.whyShared(name) !== undefined,
    ]),
  };
}

/**
 * Only the present references are followed. If a test reached something then that it does not now, a class on the way
 * has changed, and the test still reaches the first such class. The exceptions are links that the other end makes, by
 * existing or by being a subtype. Those of a removed class are put back, and a lost supertype affects every test.
 */
export function differenceOf(earlier: Build, present: Build, reach: Reach): Difference {
  const [then, now] = [new Map(earlier.surroundings), new Map(present.surroundings)];
  const what = [...now.keys(), ...then.keys()].find((key) => then.get(key) !== now.get(key));
  if (what) return { forAll: `${what} changed` };

  const gone = new Map(earlier.classes.map((each) => [each[0], each]));
  const changes = new Map<string, string>();
  for (const [name, fingerprint, supertypes] of present.classes) {
    const [, oldFingerprint, oldSupertypes = "", wasShared] = gone.get(name) ?? [];
    gone.delete(name);
    if (fingerprint === oldFingerprint) continue;
    const verb = oldFingerprint ? "changed" : "is new";
    const why = reach.whyShared(name) ?? (wasShared ? WAS_SHARED : undefined);
    if (why) return { forAll: `${name} ${verb}, and ${why}` };
    const kept = supertypes.split(",");
    const lost = oldSupertypes.split(",").find((each) => each && each !== "java.lang.Object" && !kept.includes(each));
    if (lost) return { forAll: `${name} is no longer a ${lost}` };
    changes.set(name, verb);
  }
  for (const [name, , supertypes, wasShared] of gone.values()) {
    const why = reach.whyShared(name) ?? (wasShared ? WAS_SHARED : undefined);
    if (why) return { forAll: `${name} was removed, and ${why}` };
    reach.linkRemoved(name, supertypes.split(",").filter(Boolean));
    changes.set(name, "was removed");
  }

  const users = reach.usersOf(changes.keys());
  return {
    any: [...changes][0]?.join(" "),
    reasonFor(className) {
      const changed = users.get(className);
      if (changed === undefined) return undefined;
      const verb = changes.get(changed);
      return changed === className ? `${changed} ${verb}` : `reaches ${changed}, which ${verb}`;
    },
  };
}
