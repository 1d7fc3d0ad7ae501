import { range } from "./arrays.js";

/** Union–find. The root of a set is its least member. */
export class DisjointSets {
  private readonly parents: Int32Array;

  constructor(size: number) {
    this.parents = new Int32Array(size).map((_, index) => index);
  }

  find(member: number): number {
    const { parents } = this;
    let root = member;
    while (parents[root] !== root) {
      parents[root] = parents[parents[root]];
      root = parents[root];
    }
    return root;
  }

  /** Returns whether the two were apart. */
  join(a: number, b: number): boolean {
    const first = this.find(a);
    const second = this.find(b);
    this.parents[Math.max(first, second)] = Math.min(first, second);
    return first !== second;
  }
}

/** Labels 0, 1, … of the connected components of a graph, in order of their first vertex. */
export function componentLabels(count: number, links: Iterable<readonly number[]>): number[] {
  const sets = new DisjointSets(count);
  for (const [a, b] of links) sets.join(a, b);
  const roots = range(count).map((vertex) => sets.find(vertex));
  const distinct = [...new Set(roots)];
  return roots.map((root) => distinct.indexOf(root));
}

/** The items in connected groups. A group that gains an item moves to the end of the list. */
export function linkedGroups<Item>(
  items: readonly Item[],
  areLinked: (item: Item, earlier: Item) => boolean,
): Item[][] {
  let groups: Item[][] = [];
  for (const item of items) {
    const joined = groups.filter((group) => group.some((other) => areLinked(item, other)));
    groups = [...groups.filter((group) => !joined.includes(group)), [...joined.flat(), item]];
  }
  return groups;
}
