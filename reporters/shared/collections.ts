/** Groups in the order of their first items. `Map.groupBy` needs Node 21. */
export function groupBy<Item>(items: Iterable<Item>, keyFor: (item: Item) => string): [Item, ...Item[]][] {
  const groups = new Map<string, [Item, ...Item[]]>();
  for (const item of items) {
    const key = keyFor(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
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
