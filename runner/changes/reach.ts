import { isAnonymous, outermostOf, stemsOf } from "./class-names.js";
import { Graph } from "./graph.js";
import type { Libraries } from "./libraries.js";
import { type NamesInFiles, XML_RESOURCE } from "./names-in-files.js";
import { forEachPaced, type Pause } from "./pace.js";
import type { Program, ProgramClass } from "./program.js";
import { TRAIT } from "./traits.js";

/** Nodes that stand for several classes. */
const COMPONENTS = "(components)";
const LAYOUTS = "(layouts)";
const ANY_CLASS = "(any class)";
const subtypesOf = (name: string) => `(subtypes) ${name}`;

const EDGE = {
  /** The class, or a file that belongs to it, names the other. */
  names: 1,
  /** Its own code asks Android for something that the manifest or a layout names. */
  asks: 2,
  /** It uses a library that can ask. */
  mayAsk: 4,
  /** Nothing names the other, but reflection could find it. */
  mayLoad: 8,
};
const SERVICES = "META-INF/services/";

/** The ways into the program other than its references. */
export interface Entrances {
  testClasses: ReadonlySet<string>;
  /** Names of activities, services and receivers. */
  components: readonly string[];
  /** The runner, names in its arguments, and the manifest's other names: the Application, providers, meta-data. */
  atStart: readonly string[];
  namesInFiles: NamesInFiles;
}

/** Which of the project's classes each test can run. docs/changed.md gives the rules, and why they hold. */
export class Reach {
  readonly #graph = new Graph();
  /** Classes that any test may run, each with the reason. */
  readonly #shared = new Map<string, string>();
  readonly #program: Program;
  readonly #tests: ReadonlySet<string>;

  static async of(program: Program, libraries: Libraries, entrances: Entrances, pause: Pause): Promise<Reach> {
    const reach = new Reach(program, entrances.testClasses);
    const graph = reach.#graph;
    const own = [...program.classes.values()].filter(({ isOwn }) => isOwn);
    const atStart = reach.#linkFiles(entrances);
    await forEachPaced(own, pause, (each) => reach.#link(each, libraries));

    // Nearly every app starts up with some library that could start a component, so `mayAsk` is for tests alone.
    const byOwnCode = EDGE.names | EDGE.asks | EDGE.mayLoad;
    reach.#share(graph.from(atStart, byOwnCode), "it can run when the app starts");
    reach.#share(graph.from(program.namedByLibraries, byOwnCode), "a library can run it");
    const inFiles = [...entrances.components, ...entrances.namesInFiles.flatMap(([, names]) => names)];
    reach.#share(
      inFiles.flatMap((name) => program.missingIn(name)),
      "a file in an APK names it",
    );
    await pause();
    // A guess that one test may load a class does not show that no other does.
    const inUse = graph.from([...atStart, ...program.namedByLibraries, ...reach.#tests], ~EDGE.mayLoad);
    const unused = own.map(({ name }) => name).filter((name) => !inUse.has(name));
    reach.#share(unused, "nothing shows which tests use it");
    for (const [name, user] of graph.from(unused, EDGE.names))
      reach.#share([name], `nothing shows which tests use ${user}, which reaches it`);
    return reach;
  }

  private constructor(program: Program, tests: ReadonlySet<string>) {
    this.#program = program;
    this.#tests = tests;
  }

  /** Why any test may run this class, if that is so. */
  whyShared(name: string): string | undefined {
    return this.#shared.get(name);
  }

  /** Gives a class that an earlier build had the links that led to it, so that `usersOf` finds who misses it. */
  linkRemoved(name: string, supertypes: readonly string[]): void {
    this.#linkFinders(name, supertypes);
  }

  /** Each class that reaches one of these, with the nearest that it reaches. */
  usersOf(names: Iterable<string>): ReadonlyMap<string, string> {
    return this.#graph.towards(names);
  }

  #share(names: string[] | Map<string, string>, reason: string): void {
    for (const name of names instanceof Map ? names.keys() : names)
      if (!this.#shared.has(name)) this.#shared.set(name, reason);
  }

  /** Returns the classes that may be loaded without any test's doing. */
  #linkFiles({ components, atStart, namesInFiles }: Entrances): string[] {
    const graph = this.#graph;
    const started = new Set(this.#ownAmong(components));
    for (const name of started) {
      graph.add(COMPONENTS, name, EDGE.names);
      graph.add(name, COMPONENTS, EDGE.asks);
    }
    graph.add(COMPONENTS, LAYOUTS, EDGE.names);
    const loaded = this.#ownAmong(atStart);
    for (const [file, names] of namesInFiles) {
      const service = file.startsWith(SERVICES) ? this.#program.classes.get(file.slice(SERVICES.length)) : undefined;
      const loader = service?.isOwn ? service.name : XML_RESOURCE.test(file) ? LAYOUTS : undefined;
      for (const name of this.#ownAmong(names)) {
        if (loader) graph.add(loader, name, EDGE.names);
        else loaded.push(name);
      }
    }
    // A component is often named again, as another's parent or in the name of an action.
    return loaded.filter((name) => !started.has(name));
  }

  #link(each: ProgramClass, libraries: Libraries): void {
    const graph = this.#graph;
    const { name, traits, supertypes } = each;
    const family = this.#withSupertypes([name, outermostOf(name)]);
    let libraryTraits = 0;
    for (const mentioned of each.mentions()) {
      libraryTraits |= libraries.traits.get(mentioned) ?? 0;
      if (!mentioned.isOwn) continue;
      graph.add(name, mentioned.name, EDGE.names);
      // To extend a class is not to use its other subclasses.
      if (!family.has(mentioned.name)) graph.add(name, subtypesOf(mentioned.name), EDGE.mayLoad);
    }
    for (const missing of each.missing) graph.add(name, missing, EDGE.names);
    if (traits & (TRAIT.starts | TRAIT.hasIntents)) graph.add(name, COMPONENTS, EDGE.asks);
    if (traits & TRAIT.inflates) graph.add(name, LAYOUTS, EDGE.asks);
    if (traits & TRAIT.loads) graph.add(name, ANY_CLASS, EDGE.mayLoad);
    if (libraryTraits & TRAIT.starts) graph.add(name, COMPONENTS, EDGE.mayAsk);
    if (libraryTraits & TRAIT.inflates) graph.add(name, LAYOUTS, EDGE.mayAsk);
    this.#linkFinders(name, supertypes);
  }

  /** The links that a class makes by existing: from those that can find it without naming it. */
  #linkFinders(name: string, supertypes: readonly string[]): void {
    const graph = this.#graph;
    const outermost = outermostOf(name);
    // Only the runner looks for a test class, and only that class for those nested in it.
    const isOfTest = this.#tests.has(outermost);
    for (const stem of stemsOf(name))
      if (this.#program.classes.has(stem) && (!isOfTest || stem.length >= outermost.length))
        graph.add(stem, name, EDGE.names);
    if (isOfTest || isAnonymous(name)) return;
    graph.add(ANY_CLASS, name, EDGE.mayLoad);
    for (const supertype of supertypes) {
      graph.add(subtypesOf(supertype), name, EDGE.mayLoad);
      graph.add(subtypesOf(supertype), subtypesOf(name), EDGE.mayLoad);
    }
  }

  #withSupertypes(names: string[]): Set<string> {
    const all = new Set(names);
    for (const name of all) {
      const found = this.#program.classes.get(name);
      for (const supertype of found?.isOwn ? found.supertypes : []) all.add(supertype);
    }
    return all;
  }

  #ownAmong(names: readonly string[]): string[] {
    return names.flatMap((name) => this.#program.find(name) ?? []).flatMap(({ name, isOwn }) => (isOwn ? name : []));
  }
}
