/** One run of one unit: a test, or a class that stays whole. The scheduler tells jobs apart by identity, and never changes them. */
export interface Job {
  readonly className: string;
  /** How many tests it is thought to hold. Default: 1. */
  readonly size?: number;
  /** What gets a process of its own. Default: the scheduler's setting. */
  readonly isolate?: Isolation | undefined;
  /** A batch never mixes modules. */
  readonly module?: string | undefined;
  /** The kinds of device on which the test exists. When it grows, add the job again. */
  readonly kinds: ReadonlySet<string>;
  /** From the timings of earlier runs. Read when the job is first added. */
  readonly estimateMs: number | undefined;
  /** It gets a batch of its own, early. */
  readonly alone?: boolean;
  /** It shares a batch only with other retries. */
  readonly retry?: boolean;
  /** A device that gets the job only if no other in the pool can run it. */
  readonly avoid?: string | undefined;
  /** Goes before all others, in batches that hold only urgent jobs. */
  readonly urgent?: boolean;
}

export type Isolation = "none" | "class" | "test";
