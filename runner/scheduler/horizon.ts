/** What a device can contribute, in milliseconds from now. */
export interface Supply {
  /** When the first test of its next batch could begin. */
  readonly readyMs: number;
  readonly pace: number;
}

/** When the work would be done if it could be divided at will: it fills the devices as water fills an uneven basin. */
export function horizonMs(workMs: number, supplies: Supply[]): number {
  let level = Number.POSITIVE_INFINITY;
  let volume = workMs;
  let speed = 0;
  for (const { readyMs, pace } of supplies.sort((a, b) => a.readyMs - b.readyMs)) {
    if (readyMs >= level) break;
    volume += readyMs / pace;
    speed += 1 / pace;
    level = volume / speed;
  }
  return level;
}
