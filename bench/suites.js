/** Uniform numbers in [0, 1) that depend only on the seed: a counter passed through an integer hash. */
export function seededRandom(seed) {
  let counter = Math.imul(seed, 0x2c1b3c6d);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

const LARGEST_CLASS = 40;
const VERBS = ["shows", "hides", "saves", "loads", "rejects", "sorts", "opens", "keeps", "clears", "sends", "finds"];
const NOUNS = ["Cart", "Draft", "Profile", "Receipt", "Photo", "Address", "Coupon", "Order", "Message"];
const NAMES = VERBS.flatMap((verb) => NOUNS.map((noun) => verb + noun));

/** How durations spread between classes and within one. See `clusteredSuite`. */
export const SHAPES = {
  clustered: { betweenSigma: 0.8, withinSigma: 0.6 },
  scattered: { betweenSigma: 0, withinSigma: 1 },
  lopsided: { betweenSigma: 1.2, withinSigma: 0.4 },
};

/** The runner shards by a hash of the name, which would deal out `test1`, `test2` and so on as evenly as cards. */
function namesFrom(random) {
  const names = [...NAMES];
  return () => names.splice(Math.floor(random() * names.length), 1)[0];
}

export function instantTests(count, outcomeOf = () => undefined) {
  return Array.from({ length: count }, (_, index) => ({
    className: `com.example.bench.Class${Math.floor(index / 20)}Test`,
    name: `test${index % 20}`,
    outcome: outcomeOf(index),
  }));
}

/**
 * A suite with log-normal durations that cluster by class. The sigmas are the spreads of the logarithm between classes
 * and within one. Durations are whole milliseconds, none above `maxMs`, and add up to exactly `tests * meanMs`.
 */
export function clusteredSuite({ tests, meanMs, maxMs, seed, betweenSigma = 0.8, withinSigma = 0.6 }) {
  if (maxMs < meanMs) throw new RangeError(`A mean of ${meanMs} ms is impossible with at most ${maxMs} ms a test.`);
  const random = seededRandom(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const drawn = [];
  for (let index = 0; drawn.length < tests; index++) {
    const className = `com.example.bench.Class${index}Test`;
    const size = Math.min(1 + Math.floor(random() * LARGEST_CLASS), tests - drawn.length);
    const centre = betweenSigma * normal();
    const nextName = namesFrom(seededRandom(seed * 1000 + index));
    for (let test = 0; test < size; test++) {
      drawn.push({ className, name: nextName(), weight: Math.exp(centre + withinSigma * normal()) });
    }
  }

  const scale = scaleFor(drawn, tests * meanMs, maxMs);
  // Rounding the running total, not each test, keeps the sum exact.
  let exactMs = 0;
  let roundedMs = 0;
  return drawn.map(({ className, name, weight }) => {
    exactMs += Math.min(maxMs, weight * scale);
    const durationMs = Math.min(maxMs, Math.round(exactMs) - roundedMs);
    roundedMs += durationMs;
    return { className, name, durationMs };
  });
}

/** The factor at which the capped weights add up to the total. What the cap cuts off is spread over the other tests. */
function scaleFor(drawn, totalMs, maxMs) {
  const weights = drawn.map(({ weight }) => weight).sort((a, b) => b - a);
  let restWeight = weights.reduce((sum, weight) => sum + weight, 0);
  let restMs = totalMs;
  for (const weight of weights) {
    if ((weight * restMs) / restWeight <= maxMs) return restMs / restWeight;
    restWeight -= weight;
    restMs -= maxMs;
  }
  return Number.POSITIVE_INFINITY;
}
