import type { Isolation } from "../scheduling/job.js";

const NO_KINDS: ReadonlySet<string> = new Set();

/** Where and how a unit's next process runs. Others read its fields, and only its methods change them. */
export class Placement {
  kinds = NO_KINDS;
  isolate: Isolation | undefined;
  estimateMs: number | undefined;
  urgent = false;
  /** It needs a process of its own. */
  alone = false;
  /** It has failed, and runs again in a new process that holds only retries, on another device than `avoid`. */
  retry = false;
  avoid: string | undefined;
  /** How often a process that was to run it died or hung before any test. */
  stalls = 0;
  /** The most roots that may share its next process. */
  maxRoots = Infinity;
  /** A launch has it, or it waits for a listing. */
  held = false;

  configure({ isolate, estimateMs, urgent }: Pick<Placement, "isolate" | "estimateMs" | "urgent">): void {
    this.isolate = isolate;
    this.estimateMs = estimateMs;
    this.urgent = urgent;
  }

  placeOn(kinds: ReadonlySet<string>): void {
    this.kinds = kinds;
  }

  hold(): void {
    this.held = true;
  }

  release(): void {
    this.held = false;
  }

  hurry(): void {
    this.urgent = true;
  }

  keepApart(): void {
    this.alone = true;
  }

  stalled(maxRoots: number): void {
    this.stalls++;
    this.maxRoots = maxRoots;
  }
}
