/** Weights of the consecutive nodes from `first` on. */
export interface Stencil {
  readonly first: number;
  readonly weights: readonly number[];
}

/** The last index of an ascending list whose value is at most `value`, and that has a successor. */
export function intervalIn(ascending: ArrayLike<number>, value: number): number {
  let [low, high] = [0, ascending.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (ascending[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** Lagrange interpolation at `x` through the `order` nearest of the ascending `nodes`. */
export function lagrangeStencil(nodes: ArrayLike<number>, x: number, order: number): Stencil {
  const above = intervalIn(nodes, x) + 1;
  const count = Math.min(order, nodes.length);
  const first = Math.max(0, Math.min(above - (count >> 1), nodes.length - count));
  const weights: number[] = [];
  for (let own = first; own < first + count; own++) {
    let weight = 1;
    for (let other = first; other < first + count; other++) {
      if (other !== own) weight *= (x - nodes[other]) / (nodes[own] - nodes[other]);
    }
    weights.push(weight);
  }
  return { first, weights };
}

/** The weighted sum of records of `length` numbers each. */
export function applyStencil(
  { first, weights }: Stencil,
  records: ArrayLike<number>,
  length: number,
): Float64Array {
  const sum = new Float64Array(length);
  for (let offset = 0; offset < weights.length; offset++) {
    const weight = weights[offset];
    const start = (first + offset) * length;
    for (let index = 0; index < length; index++) sum[index] += weight * records[start + index];
  }
  return sum;
}
