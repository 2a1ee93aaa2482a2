import { forEachPaced, type Pause } from "./pace.js";
import type { Program, ProgramClass } from "./program.js";
import { TRAIT } from "./traits.js";

/** What matters of the code that is not the project's. Every test is taken to reach all of it. */
export interface Libraries {
  /** Of all their classes, in any order. */
  digest: string;
  /** Whether a class that the project uses leads to code that starts a component or inflates a layout. */
  traits: Map<ProgramClass, number>;
}

export async function librariesOf(program: Program, runner: string, pause: Pause): Promise<Libraries> {
  const used = new Set<ProgramClass>();
  let [high, low] = [0, 0];
  await forEachPaced(program.classes.values(), pause, (each) => {
    if (each.isOwn) {
      for (const mentioned of each.mentions()) if (!mentioned.isOwn) used.add(mentioned);
    } else {
      high = (high + each.hash.high) | 0;
      low = (low + each.hash.low) | 0;
    }
  });

  // The runner has code to start activities, and every test leads to the runner. That code acts only for a caller,
  // which has the trait itself.
  const ofRunner = new Set(libraryBasesOf(program, runner));
  await forEachPaced(ofRunner, pause, (each) => {
    for (const mentioned of each.mentions()) if (!mentioned.isOwn) ofRunner.add(mentioned);
  });
  const users = new Map<ProgramClass, ProgramClass[]>();
  await forEachPaced(used, pause, (user) => {
    for (const mentioned of user.mentions()) {
      if (mentioned.isOwn || ofRunner.has(mentioned)) continue;
      used.add(mentioned);
      if (!users.get(mentioned)?.push(user)) users.set(mentioned, [user]);
    }
  });
  const traits = new Map<ProgramClass, number>();
  for (const trait of [TRAIT.starts, TRAIT.inflates]) {
    const having = new Set([...used].filter((each) => each.traits & trait && !ofRunner.has(each)));
    await forEachPaced(having, pause, (each) => {
      traits.set(each, (traits.get(each) ?? 0) | trait);
      for (const user of users.get(each) ?? []) having.add(user);
    });
  }
  return { digest: `${high} ${low}`, traits };
}

/** The runner itself, or the library's class that the project's runner extends. */
function libraryBasesOf(program: Program, runner: string): ProgramClass[] {
  const lineage = new Set([runner]);
  for (const name of lineage) for (const each of program.classes.get(name)?.supertypes ?? []) lineage.add(each);
  return [...lineage].flatMap((name) => program.classes.get(name) ?? []).filter(({ isOwn }) => !isOwn);
}
