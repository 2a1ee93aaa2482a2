/** The candidates that `word` may be a slip for, nearest first. `partOf` picks what to compare. */
export function nearest(
  word: string,
  candidates: Iterable<string>,
  partOf: (candidate: string) => string = (candidate) => candidate,
): string[] {
  const wanted = word.toLowerCase();
  const tolerance = Math.min(4, Math.max(2, Math.floor(wanted.length / 3)));
  const scored: { candidate: string; distance: number }[] = [];
  for (const candidate of new Set(candidates)) {
    const part = partOf(candidate).toLowerCase();
    const close = Math.abs(part.length - wanted.length) <= tolerance;
    const contained = wanted.length > 2 && part.includes(wanted);
    const distance = Math.min(close ? editDistance(wanted, part) : Infinity, contained ? tolerance : Infinity);
    if (distance <= tolerance) scored.push({ candidate, distance });
  }
  return scored
    .sort((a, b) => a.distance - b.distance)
    .slice(0, 3)
    .map(({ candidate }) => candidate);
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((row[j] ?? 0) + (a[i] === b[j] ? 0 : 1), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}
