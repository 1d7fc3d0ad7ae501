// A neutral tensor [first, second, fused] maps the product of two legs to a third. For each charge of
// that leg, its blocks lie above each other as one dense matrix.

import { concatenate, range } from "../linalg/arrays.js";
import { identity, type Matrix } from "../linalg/dense/matrix.js";
import { type Layout, layoutOf, matrixLayout } from "./layout.js";
import { type Leg, makeLeg, unitLeg } from "./leg.js";
import { type Charge, NEUTRAL, type Symmetry } from "./symmetry.js";
import { type Tensor, widthOf, zeroTensor } from "./tensor.js";

const DIRECTIONS = [1, 1, -1];

/** From the top of each matrix down. A layout's own order of blocks may depend on its third leg. */
function stackedBlocks({ blockCount, sectors }: Layout): number[] {
  return range(blockCount).sort(
    (a, b) => sectors[3 * a] - sectors[3 * b] || sectors[3 * a + 1] - sectors[3 * b + 1],
  );
}

/** The tensor on the first two legs of `like`, whose third leg counts the columns of these real matrices. */
export function fromColumns(like: Layout, byCharge: ReadonlyMap<Charge, Matrix>): Tensor {
  const leg = makeLeg(new Map([...byCharge].map(([charge, { columns }]) => [charge, columns])));
  const tensor = zeroTensor(like.withLeg(2, leg), false);
  const { sectors, offsets } = tensor.layout;
  const copied = leg.charges.map(() => 0);
  for (const block of stackedBlocks(tensor.layout)) {
    const sector = sectors[3 * block + 2];
    const { data } = byCharge.get(leg.charges[sector]) as Matrix;
    const start = copied[sector];
    copied[sector] += offsets[block + 1] - offsets[block];
    tensor.data.set(data.subarray(start, copied[sector]), offsets[block]);
  }
  return tensor;
}

/** The reverse of `fromColumns`. */
export function toColumns({ layout, data }: Tensor): Map<Charge, Matrix> {
  const { sectors, offsets, legs } = layout;
  const parts = legs[2].charges.map((): Float64Array[] => []);
  for (const block of stackedBlocks(layout)) {
    parts[sectors[3 * block + 2]].push(data.subarray(offsets[block], offsets[block + 1]));
  }
  return new Map(
    legs[2].charges.map((charge, sector) => {
      const [columns, stacked] = [legs[2].sizes[sector], concatenate(parts[sector])];
      return [charge, { rows: stacked.length / columns, columns, isComplex: false, data: stacked }];
    }),
  );
}

/** The unitary map from two legs to all states of their product. */
export function fusionTensor(symmetry: Symmetry, first: Leg, second: Leg): Tensor {
  const layout = layoutOf(symmetry, [first, second, unitLeg(NEUTRAL)], DIRECTIONS);
  const { charges, sizes } = layout.fullLeg(2);
  return fromColumns(layout, new Map(charges.map((charge, at) => [charge, identity(sizes[at])])));
}

/** One block of a block matrix, as a view: writing to it writes to the tensor. */
export function matrixBlock({ layout, data, isComplex }: Tensor, block: number): Matrix {
  const [rows, columns] = layout.legs.map(
    ({ sizes }, leg) => sizes[layout.sectors[2 * block + leg]],
  );
  const [start, end] = [block, block + 1].map((at) => widthOf(isComplex) * layout.offsets[at]);
  return { rows, columns, isComplex, data: data.subarray(start, end) };
}

/** The neutral block matrix with these diagonal entries in each sector of a leg. */
export function diagonalTensor(
  symmetry: Symmetry,
  leg: Leg,
  bySector: readonly Float64Array[],
): Tensor {
  const tensor = zeroTensor(matrixLayout(symmetry, leg, leg), false);
  for (const [sector, values] of bySector.entries()) {
    const { data, rows } = matrixBlock(tensor, sector);
    for (let row = 0; row < rows; row++) data[row * (rows + 1)] = values[row];
  }
  return tensor;
}
