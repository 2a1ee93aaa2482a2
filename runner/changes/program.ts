import { Hash } from "../../src/dex/hash.js";
import { classesIn, type DexSummary } from "../../src/dex/summary.js";
import { forEachPaced, type Pause } from "./pace.js";

export interface ProgramClass {
  name: string;
  /** It is the project's, and not a library's. */
  isOwn: boolean;
  hash: Hash;
  traits: number;
  /** By name, since most are Android's and not in the program. */
  supertypes: string[];
  /** Its supertypes too. */
  mentions: ProgramClass[];
}

/** The classes of the APKs that share the tests' process, linked by name. */
export class Program {
  readonly classes = new Map<string, ProgramClass>();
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
      const found: (ProgramClass | undefined)[] = [];
      await forEachPaced(names, pause, (name) => found.push(program.find(name)));
      await forEachPaced(definitions, pause, ([defined, mentions]) => {
        for (const id of mentions) {
          const mentioned = found[id];
          if (mentioned && mentioned !== defined) defined.mentions.push(mentioned);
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

  #isOwn(name: string): boolean {
    return this.#domains.some((domain) => name.startsWith(domain));
  }

  #define(name: string): ProgramClass {
    let defined = this.classes.get(name);
    if (!defined) {
      defined = { name, isOwn: this.#isOwn(name), hash: new Hash(), traits: 0, supertypes: [], mentions: [] };
      this.classes.set(name, defined);
    }
    return defined;
  }
}
