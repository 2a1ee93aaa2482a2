export const times = (ratio) => `${ratio.toFixed(2)}×`;
export const duration = (ms) => (ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(ms < 10_000 ? 2 : 1)} s`);

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Each contender's median time. They take turns, so that the machine's moods hit all alike. */
export async function race(rounds, contenders) {
  const samples = Object.keys(contenders).map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, run] of Object.values(contenders).entries()) samples[index].push((await run()).ms);
  }
  return Object.fromEntries(Object.keys(contenders).map((name, index) => [name, median(samples[index])]));
}
