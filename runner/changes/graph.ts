interface Node {
  name: string;
  targets: Node[];
  /** Of the edge to each target. */
  kinds: number[];
  sources: Node[];
}

/** A directed graph of names. Each kind of edge is a bit. */
export class Graph {
  readonly #nodes = new Map<string, Node>();

  add(from: string, to: string, kind: number): void {
    const [source, target] = [this.#nodeOf(from), this.#nodeOf(to)];
    source.targets.push(target);
    source.kinds.push(kind);
    target.sources.push(source);
  }

  /** The starts and all that they lead to over these kinds of edge, each with the nearest start. */
  from(starts: Iterable<string>, wanted: number): Map<string, string> {
    return this.#spread(starts, ({ targets, kinds }) => targets.filter((_, at) => (kinds[at] ?? 0) & wanted));
  }

  /** The ends and all that leads to them over any edge, each with the nearest end. */
  towards(ends: Iterable<string>): Map<string, string> {
    return this.#spread(ends, ({ sources }) => sources);
  }

  #spread(origins: Iterable<string>, next: (node: Node) => Node[]): Map<string, string> {
    const found = new Map(Array.from(origins, (name) => [name, name]));
    for (const [name, origin] of found)
      for (const other of next(this.#nodeOf(name))) if (!found.has(other.name)) found.set(other.name, origin);
    return found;
  }

  #nodeOf(name: string): Node {
    let node = this.#nodes.get(name);
    if (!node) {
      node = { name, targets: [], kinds: [], sources: [] };
      this.#nodes.set(name, node);
    }
    return node;
  }
}
