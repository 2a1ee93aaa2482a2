/** More tests than this that break the victim only together are likelier to be chance. */
const MAX_POLLUTERS = 6;

export type Diagnosis<T> =
  | { kind: "polluted"; polluters: T[] }
  | { kind: "failsAlone" }
  /** It passed alone at first and no longer does: a trial left something behind that outlives the process. */
  | { kind: "pollutedData" }
  | { kind: "flaky" }
  | { kind: "notReproduced" };

/**
 * Finds the fewest of the earlier tests that make a victim fail. `fails` runs some of them, in order, and then the
 * victim. Each polluter is the last test of the shortest failing prefix, which takes log2(n) trials to find.
 */
export async function findPolluters<T>(
  earlier: readonly T[],
  fails: (before: readonly T[]) => Promise<boolean>,
): Promise<Diagnosis<T>> {
  const alwaysFailsAlone = async () => (await fails([])) && (await fails([]));
  if (await fails([])) return { kind: (await alwaysFailsAlone()) ? "failsAlone" : "flaky" };
  if (!(await fails(earlier))) return { kind: (await fails(earlier)) ? "flaky" : "notReproduced" };

  let polluters: T[] = [];
  let suspects = earlier;
  do {
    if (suspects.length === 0 || polluters.length === MAX_POLLUTERS) return { kind: "flaky" };
    let [passing, failing] = [0, suspects.length];
    while (failing - passing > 1) {
      const middle = (passing + failing) >> 1;
      if (await fails([...suspects.slice(0, middle), ...polluters])) failing = middle;
      else passing = middle;
    }
    polluters = [...suspects.slice(passing, failing), ...polluters];
    suspects = suspects.slice(0, passing);
  } while (!(await fails(polluters)));

  // One unlucky trial would have sent the search astray, so its answer has to hold again.
  if (await fails([])) return { kind: (await alwaysFailsAlone()) ? "pollutedData" : "flaky" };
  return (await fails(polluters)) ? { kind: "polluted", polluters } : { kind: "flaky" };
}
