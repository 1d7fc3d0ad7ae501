import { type BlockProduct, withProgram } from "./block-program.js";
import { type Layout, layoutOf } from "./layout.js";
import { sameLeg } from "./leg.js";
import { type Tensor, widthOf, zeroTensor } from "./tensor.js";

interface PermutationPlan {
  readonly layout: Layout;
  /** For each element of the result, the element that it copies. */
  readonly sources: Int32Array;
}

function planPermutation(source: Layout, order: readonly number[]): PermutationPlan {
  source.requireAbelian("A permutation of legs");
  const layout = layoutOf(
    source.symmetry,
    order.map((leg) => source.legs[leg]),
    order.map((leg) => source.directions[leg]),
    source.charge,
  );
  const sources = new Int32Array(layout.size);
  for (let block = 0; block < source.blockCount; block++) {
    const sectors = source.sectorsOf(block);
    const blockSize = source.offsets[block + 1] - source.offsets[block];
    const start = layout.offsets[layout.findBlock(order.map((leg) => sectors[leg]))];
    sources[start] = source.offsets[block];
    // From the fastest leg on, repeat what is filled so far with this leg's stride added.
    let filled = 1;
    for (const leg of order.toReversed()) {
      const size = source.legs[leg].sizes[sectors[leg]];
      const stride = blockSize / (source.sizeBefore(block, leg) * size);
      for (let index = filled; index < filled * size; index++) {
        sources[start + index] = sources[start + index - filled] + stride;
      }
      filled *= size;
    }
  }
  return { layout, sources };
}

/** Leg i of the result is leg order[i] of the tensor. No fermion signs arise. */
export function permute(tensor: Tensor, order: readonly number[]): Tensor {
  if (order.every((leg, position) => leg === position)) return tensor;
  const { layout, sources } = tensor.layout.cached(`permute${order}`, () =>
    planPermutation(tensor.layout, order),
  );
  const result = zeroTensor(layout, tensor.isComplex);
  const width = widthOf(tensor.isComplex);
  for (let index = 0; index < sources.length; index++) {
    result.data[width * index] = tensor.data[width * sources[index]];
    if (width === 2) result.data[2 * index + 1] = tensor.data[2 * sources[index] + 1];
  }
  return result;
}

/** Reverses every direction, and with them the charge. The entries stay. */
export function reverseDirections(tensor: Tensor): Tensor {
  const { symmetry, legs, directions, charge } = tensor.layout;
  const reversed = directions.map((direction) => -direction);
  return { ...tensor, layout: layoutOf(symmetry, legs, reversed, symmetry.signed(-1, charge)) };
}

interface ProductPlan {
  readonly layout: Layout;
  readonly products: readonly BlockProduct[];
}

/** Contracts the last `count` legs of a with the first `count` legs of b. */
function planProduct(a: Layout, b: Layout, count: number): ProductPlan {
  a.requireAbelian("A general contraction");
  const free = a.rank - count;
  for (let leg = 0; leg < count; leg++) {
    if (
      !sameLeg(a.legs[free + leg], b.legs[leg]) ||
      a.directions[free + leg] === b.directions[leg]
    ) {
      throw new RangeError("Contracted legs must have equal sectors and opposite directions");
    }
  }
  const layout = layoutOf(
    a.symmetry,
    [...a.legs.slice(0, free), ...b.legs.slice(count)],
    [...a.directions.slice(0, free), ...b.directions.slice(count)],
    a.symmetry.add(a.charge, b.charge),
  );
  const keyOf = (sectors: readonly number[]): number =>
    sectors.reduce((key, sector, leg) => key * b.legs[leg].charges.length + sector, 0);
  const partners = new Map<number, number[]>();
  for (let block = 0; block < b.blockCount; block++) {
    const key = keyOf(b.sectorsOf(block).slice(0, count));
    partners.set(key, [...(partners.get(key) ?? []), block]);
  }

  const products: BlockProduct[] = [];
  for (let block = 0; block < a.blockCount; block++) {
    const sectors = a.sectorsOf(block);
    const rows = a.sizeBefore(block, free);
    const inner = (a.offsets[block + 1] - a.offsets[block]) / rows;
    for (const partner of partners.get(keyOf(sectors.slice(free))) ?? []) {
      const target = layout.findBlock(
        sectors.slice(0, free).concat(b.sectorsOf(partner).slice(count)),
      );
      const columns = (b.offsets[partner + 1] - b.offsets[partner]) / inner;
      const starts = { a: a.offsets[block], b: b.offsets[partner], c: layout.offsets[target] };
      products.push({ rows, inner, columns, ...starts });
    }
  }
  return { layout, products };
}

/**
 * Sums over pairs of legs, aLegs[i] with bLegs[i]. The result has the other legs of a, then those
 * of b, and at least one. The plan is made once per pair of block structures.
 */
export function contract(
  a: Tensor,
  aLegs: readonly number[],
  b: Tensor,
  bLegs: readonly number[],
): Tensor {
  const others = ({ layout }: Tensor, summed: readonly number[]): number[] =>
    [...layout.legs.keys()].filter((leg) => !summed.includes(leg));
  const left = permute(a, [...others(a, aLegs), ...aLegs]);
  const right = permute(b, [...bLegs, ...others(b, bLegs)]);
  const plans = left.layout.cached(
    `product${aLegs.length}`,
    () => new WeakMap<Layout, ProductPlan>(),
  );
  const plan = plans.get(right.layout) ?? planProduct(left.layout, right.layout, aLegs.length);
  plans.set(right.layout, plan);

  return withProgram(a.isComplex || b.isComplex, (program) => {
    const result = program.zeros(plan.layout);
    program.append(plan.products, program.load(left), program.load(right), result);
    program.run();
    return program.read(result);
  });
}
