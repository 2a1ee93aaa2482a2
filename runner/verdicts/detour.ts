/** What a root that crashed leaves out when it runs again, beside the tests that crashed it. */
export type Omission = "nothing" | "finishedTests" | "crashingMethods";

export interface Death {
  /** Some test got a verdict that it did not have. */
  gotFurther: boolean;
  duringTest: boolean;
  /** What the launch announced, and how many crashing tests it was to leave out; unset if it had other roots too. */
  solo: { announced: number; leftOut: number } | undefined;
}

/** Keeps a root that runs whole from dying in the same place for ever. Each death without progress leaves out more. */
export class Detour {
  #omits: Omission = "nothing";
  #lastSolo: Death["solo"];

  get omits(): Omission {
    return this.#omits;
  }

  /** Returns what the next run costs: `unknownTests` may be lost with a crashing method, and `all` is the end. */
  afterDeath({ gotFurther, duringTest, solo }: Death): "nothing" | "unknownTests" | "all" {
    const before = this.#lastSolo;
    this.#lastSolo = solo;
    // A case whose name is new in each process gets a new verdict every time, but the count does not fall.
    const killerStayed = !!before && !!solo && solo.leftOut > before.leftOut && solo.announced >= before.announced;
    if (gotFurther && !killerStayed) return "nothing";
    if (this.#omits === "crashingMethods") return "all";
    const cannotLeaveOut = killerStayed || duringTest;
    this.#omits = cannotLeaveOut || this.#omits === "finishedTests" ? "crashingMethods" : "finishedTests";
    return cannotLeaveOut ? "unknownTests" : "nothing";
  }

  /** A later retry needs the finished tests again. */
  afterEnd(): void {
    if (this.#omits === "finishedTests") this.#omits = "nothing";
  }
}
