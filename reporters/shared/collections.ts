import { groupBy } from "../../src/host/collections.js";

export function groupsOf<Item>(items: Iterable<Item>, keyFor: (item: Item) => string): [Item, ...Item[]][] {
  return [...groupBy(items, keyFor).values()];
}

/** Returns a function that gives back a name the first time, then `name (2)`, `name (3)` and so on. */
export function distinctNames(): (name: string) => string {
  const uses = new Map<string, number>();
  return (name) => {
    let distinct = name;
    let use = uses.get(name) ?? 1;
    while (uses.has(distinct)) distinct = `${name} (${++use})`;
    uses.set(distinct, 1).set(name, use);
    return distinct;
  };
}
