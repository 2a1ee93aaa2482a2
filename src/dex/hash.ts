/**
 * 64 bits over a stream of 32-bit words. It tells builds apart and is no defence against forgery: a digest from
 * `node:crypto` for each of a million symbols would take many seconds.
 */
export class Hash {
  high = 0x243f6a88;
  low = 0x13198a2e;

  /** For a given word each step can be undone, so one changed word always changes the result. */
  add(word: number): void {
    const high = Math.imul(this.high ^ word, 0x9e3779b1);
    const low = Math.imul((this.low + word) | 0, 0x85ebca6b);
    this.low = low ^ (low >>> 13);
    this.high = ((high ^ (high >>> 15)) + this.low) | 0;
  }

  addBytes(bytes: Buffer, start: number, end: number): void {
    if (end > bytes.length) throw new RangeError("it ends too early");
    this.add(end - start);
    let at = start;
    for (; at + 4 <= end; at += 4)
      this.add(
        (bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8) | ((bytes[at + 2] ?? 0) << 16) | ((bytes[at + 3] ?? 0) << 24),
      );
    for (; at < end; at++) this.add(bytes[at] ?? 0);
  }
}
