import type { RunError } from "../../src/model/result.js";
import { WHOLE_CLASS } from "../../src/model/test.js";
import { died, type Ending } from "./endings.js";
import type { Launch } from "./launch.js";
import type { Root } from "./root.js";
import { tearDownsWereHeard } from "./tear-downs.js";

/** Decides, for a launch that did not get to its end, which roots are over and how the others get further. */
export function settleInterruptedRoots(launch: Launch, ending: Ending, gotFurther: boolean): RunError[] {
  const { attribution, started, parts, lastActive } = launch;
  const heardAlone = new Set(
    [...new Set(started.map(({ className }) => className))].flatMap(
      (className) => attribution.soleHolderOf(className) ?? [],
    ),
  );
  // A test that takes its device down has to be got past like one that crashes.
  const wasKilled = died(ending) || [...launch.unfinished].some(({ done, kills }) => done && kills);
  const errors: RunError[] = [];
  for (const { root } of parts.filter((part) => part.whole)) {
    const { style, hasTearDown } = root.plan;
    const isActive = lastActive.includes(root);
    if (heardAlone.has(root) && !root.isFiltered) root.waiveRemainder();
    const isOver = style === "ordered" && heardAlone.has(root) && root.entries.every(({ done }) => done);
    // The runner runs one root after another, so a root is over once another has begun.
    const hidesNoFailure = tearDownsWereHeard(ending) || root.isForeseen || (!hasTearDown && style !== "wrapper");
    const wasPassed = heardAlone.has(root) && !isActive && !root.opaque && hidesNoFailure;
    const whole = root.find({ className: root.className, name: WHOLE_CLASS });
    if (wasPassed || isOver || (whole && launch.outcomes.has(whole))) {
      root.isOverOn([launch.kind]);
      for (const entry of root.bound) if (!entry.ranOn && !root.isForeseen) entry.withdraw();
    }
    // Apart, its tests cannot be mistaken for those of another root.
    if (started.length > 0 && (style === "wrapper" || (root.opaque && root.size > 0))) root.keepApart();
    if (!isActive || !wasKilled) continue;
    const error = findDetour(root, launch, ending, gotFurther);
    if (error) errors.push(error);
  }
  return errors;
}

/** A root that runs whole gets past a crash by leaving out the crashing test. If that fails, it leaves out more. */
function findDetour(root: Root, launch: Launch, ending: Ending, gotFurther: boolean): RunError | undefined {
  const leftOut = root.killers.filter((entry) => !launch.outcomes.has(entry)).length;
  // Only a count that is all its own shows whether leaving tests out has any effect.
  if (leftOut > 0 && !root.isForeseen) root.keepApart();
  const lost = root.detour.afterDeath({
    gotFurther,
    duringTest: ending.crashBlamed || ending.unfinished.length > 0,
    solo: launch.parts.length === 1 ? { announced: ending.announced ?? 0, leftOut } : undefined,
  });
  if (lost === "nothing") return undefined;
  if (lost === "all") {
    root.giveUp();
    for (const entry of root.bound)
      if (entry.pending) entry.giveUp("Its class crashes before it, and cannot be run in part.");
  }
  return {
    kind: "missingTests",
    effect: "incomplete",
    device: launch.device,
    className: root.isRest ? undefined : root.className,
    message: `Some tests ${root.isRest ? "" : `of ${root.className} `}may not have run, because the runner cannot leave out the one that crashes.`,
    remedy: "Mend that test, or mark it with @Ignore.",
  };
}
