import { Hash } from "../../src/dex/hash.js";
import { classesIn, type DexSummary } from "../../src/dex/summary.js";
import { forEachPaced, type Pause } from "./pace.js";

type Resolve = (id: number) => ProgramClass | null | undefined;

export class ProgramClass {
  readonly name: string;
  /** It is the project's, and not a library's. */
  readonly isOwn: boolean;
  readonly hash = new Hash();
  /** By name, since most are Android's and not in the program. */
  readonly supertypes: string[] = [];
  /** Names in the project's domains that it mentions and no class has. */
  readonly missing: string[] = [];
  traits = 0;
  readonly #definitions: [ids: Int32Array, resolve: Resolve][] = [];

  constructor(name: string, isOwn: boolean) {
    this.name = name;
    this.isOwn = isOwn;
  }

  addMentions(ids: Int32Array, resolve: Resolve): void {
    this.#definitions.push([ids, resolve]);
  }

  /** Its supertypes too. They are looked up only now, since most of a library is never visited. */
  mentions(): ProgramClass[] {
    const all: ProgramClass[] = [];
    for (const [ids, resolve] of this.#definitions) {
      for (const id of ids) {
        const mentioned = resolve(id);
        if (mentioned && mentioned !== this) all.push(mentioned);
      }
    }
    return all;
  }
}

/** The classes of the APKs that share the tests' process, linked by name. */
export class Program {
  readonly classes = new Map<string, ProgramClass>();
  /** The project's classes that a library names, as generated code in a library's package does. */
  readonly namedByLibraries = new Set<string>();
  readonly #domains: readonly string[];

  /** A class that is defined twice counts as both definitions, since either may be the one that loads. */
  static async link(code: Iterable<DexSummary>, domains: readonly string[], pause: Pause): Promise<Program> {
    const program = new Program(domains);
    const files = [];
    for (const summary of code) {
      const { names } = summary;
      const definitions: [ProgramClass, Int32Array][] = [];
      await forEachPaced(classesIn(summary), pause, ({ id, fingerprint, traits, supertypes, mentions }) => {
        const defined = program.#define(names[id] ?? "");
        defined.hash.add(fingerprint.high);
        defined.hash.add(fingerprint.low);
        defined.traits |= traits;
        for (const supertype of supertypes) defined.supertypes.push(names[supertype] ?? "");
        definitions.push([defined, mentions]);
      });
      files.push({ names, definitions });
    }
    for (const { names, definitions } of files) {
      const found: (ProgramClass | null | undefined)[] = new Array(names.length);
      const resolve = (id: number) => {
        if (found[id] === undefined) found[id] = program.find(names[id] ?? "") ?? null;
        return found[id];
      };
      const isOwn = names.map((name) => program.#isOwn(name));
      const hasOwn = isOwn.includes(true);
      await forEachPaced(definitions, pause, ([defined, mentions]) => {
        defined.addMentions(mentions, resolve);
        if (!hasOwn) return;
        for (const id of mentions) {
          if (!isOwn[id]) continue;
          const mentioned = resolve(id);
          if (!defined.isOwn && mentioned) program.namedByLibraries.add(mentioned.name);
          if (defined.isOwn && mentioned?.name !== names[id])
            defined.missing.push(...program.missingIn(names[id] ?? ""));
        }
      });
    }
    return program;
  }

  private constructor(domains: readonly string[]) {
    this.#domains = domains;
  }

  /** The class of this name, or the project's class that it starts with, as `a.B.method` and `a.B.Inner` start with `a.B`. */
  find(name: string): ProgramClass | undefined {
    const exact = this.classes.get(name);
    if (exact || !this.#isOwn(name)) return exact;
    for (let end = name.lastIndexOf("."); end > 0; end = name.lastIndexOf(".", end - 1)) {
      const found = this.classes.get(name.slice(0, end));
      if (found) return found;
    }
    return undefined;
  }

  /** What `find` may have made of this name in a build that had more classes. */
  missingIn(name: string): string[] {
    const missing: string[] = [];
    for (let rest = name; this.#isOwn(rest) && !this.classes.has(rest); rest = rest.slice(0, rest.lastIndexOf(".")))
      missing.push(rest);
    return missing;
  }

  #isOwn(name: string): boolean {
    return this.#domains.some((domain) => name.startsWith(domain));
  }

  #define(name: string): ProgramClass {
    let defined = this.classes.get(name);
    if (!defined) {
      defined = new ProgramClass(name, this.#isOwn(name));
      this.classes.set(name, defined);
    }
    return defined;
  }
}
