/** Groups in the order of their first items. `Map.groupBy` needs Node 21. */
export function groupBy<Item>(items: Iterable<Item>, keyFor: (item: Item) => string): Map<string, [Item, ...Item[]]> {
  const groups = new Map<string, [Item, ...Item[]]>();
  for (const item of items) {
    const key = keyFor(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
