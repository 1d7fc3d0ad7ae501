// A fill-reducing elimination order from the graph of a matrix alone (George 1973).
import type { SparseMatrix } from "./matrix.js";

/** Unknowns that are eliminated together, after those of all `children`. */
export interface Separator {
  readonly unknowns: Int32Array;
  readonly children: readonly Separator[];
}

/** Compressed rows of the pattern of A + Aᵀ. A neighbour may be listed twice. */
export interface Graph {
  readonly starts: Int32Array;
  readonly neighbours: Int32Array;
}

const LEAF_SIZE = 24;
const REMOVED = -1;

export function graphOf({ rows, rowStarts, columnIndices }: SparseMatrix): Graph {
  const starts = new Int32Array(rows + 1);
  for (let row = 0; row < rows; row++) {
    starts[row + 1] += rowStarts[row + 1] - rowStarts[row];
    for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) starts[columnIndices[at] + 1]++;
  }
  for (let row = 0; row < rows; row++) starts[row + 1] += starts[row];
  const neighbours = new Int32Array(starts[rows]);
  const next = starts.slice();
  for (let row = 0; row < rows; row++) {
    for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
      neighbours[next[row]++] = columnIndices[at];
      neighbours[next[columnIndices[at]]++] = row;
    }
  }
  return { starts, neighbours };
}

/** A connected part, sorted by distance from its first node. Level l starts at `levelStarts[l]`. */
interface Levels {
  readonly nodes: Int32Array;
  readonly levelStarts: readonly number[];
}

class Dissection {
  /** The search that last reached each node, or `REMOVED` once it belongs to a separator. */
  private readonly visits: Int32Array;
  private readonly queue: Int32Array;
  private searches = 0;

  constructor(private readonly graph: Graph) {
    this.visits = new Int32Array(graph.starts.length - 1);
    this.queue = new Int32Array(this.visits.length);
  }

  /** Takes `unknowns` out of the graph, and dissects each part of `nodes` that is left. */
  separate(unknowns: Int32Array, nodes: Int32Array): Separator {
    for (const node of unknowns) this.visits[node] = REMOVED;
    const children: Separator[] = [];
    for (const node of nodes) {
      if (this.visits[node] !== REMOVED) children.push(this.dissect(node));
    }
    return { unknowns, children };
  }

  private dissect(start: number): Separator {
    const { nodes } = this.search(start);
    if (nodes.length <= LEAF_SIZE) return this.separate(nodes, nodes);
    // Seen from a far end, the levels are many and short.
    const levels = this.search(nodes[nodes.length - 1]);
    return this.separate(bestLevel(levels), levels.nodes);
  }

  private search(start: number): Levels {
    const { visits, queue } = this;
    const { starts, neighbours } = this.graph;
    const search = ++this.searches;
    const levelStarts = [0];
    visits[start] = search;
    queue[0] = start;
    let count = 1;
    for (let head = 0; head < count; ) {
      const levelEnd = count;
      levelStarts.push(levelEnd);
      for (; head < levelEnd; head++) {
        for (let at = starts[queue[head]], end = starts[queue[head] + 1]; at < end; at++) {
          const other = neighbours[at];
          if (visits[other] === search || visits[other] === REMOVED) continue;
          visits[other] = search;
          queue[count++] = other;
        }
      }
    }
    return { nodes: queue.slice(0, count), levelStarts };
  }
}

/** The level that is shortest for the sizes of the sides it parts; all nodes if none parts any. */
function bestLevel({ nodes, levelStarts }: Levels): Int32Array {
  let best = nodes;
  let lowestCost = Number.POSITIVE_INFINITY;
  for (let level = 1; level < levelStarts.length - 2; level++) {
    const [start, end] = [levelStarts[level], levelStarts[level + 1]];
    const cost = (end - start) / (start * (nodes.length - end));
    if (cost >= lowestCost) continue;
    lowestCost = cost;
    best = nodes.subarray(start, end);
  }
  return best.slice();
}

/**
 * The elimination tree of a square matrix. It serves every matrix of the same pattern.
 * @param last unknowns to eliminate at the root, such as those of dense blocks
 */
export function nestedDissection(matrix: SparseMatrix, last: readonly number[] = []): Separator {
  const all = new Int32Array(matrix.rows).map((_, index) => index);
  return new Dissection(graphOf(matrix)).separate(Int32Array.from(last), all);
}
