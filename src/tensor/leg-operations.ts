import { appliedLayout, overlapLayout, withProgram } from "./block-program.js";
import { treeOf } from "./coupling-tree.js";
import type { Layout } from "./layout.js";
import { type Leg, makeLeg, sectorOf } from "./leg.js";
import { type Charge, NEUTRAL } from "./symmetry.js";
import { complexTensor, type Tensor, widthOf, zeroTensor } from "./tensor.js";

/** y[…i…] = Σ_j matrix[i, j] x[…j…] */
export function applyOnLeg(matrix: Tensor, leg: number, x: Tensor): Tensor {
  return withProgram(matrix.isComplex || x.isComplex, (program) => {
    const y = program.zeros(appliedLayout(matrix.layout, leg, x.layout));
    program.apply(program.load(matrix), leg, program.load(x), y);
    program.run();
    return program.read(y);
  });
}

/** matrix[i, j] = Σ conj(bra[…i…]) ket[…j…] */
export function overlapOnLeg(bra: Tensor, ket: Tensor, leg: number): Tensor {
  return withProgram(bra.isComplex || ket.isComplex, (program) => {
    const matrix = program.zeros(overlapLayout(bra.layout, ket.layout, leg));
    program.overlap(matrix, leg, program.load(bra), program.load(ket));
    program.run();
    return program.read(matrix);
  });
}

/** Removes from x, seen as vectors labelled by `leg`, their parts within an isometry's span. */
export function projectOut(isometry: Tensor, leg: number, x: Tensor): Tensor {
  return withProgram(isometry.isComplex || x.isComplex, (program) => {
    const basis = program.load(isometry);
    const vectors = program.load(x);
    const overlaps = program.zeros(overlapLayout(isometry.layout, x.layout, leg));
    program.overlap(overlaps, leg, basis, vectors);
    program.applyTransposed(overlaps, leg, basis, vectors, { re: -1, im: 0 });
    program.run();
    return program.read(vectors);
  });
}

/** Where each sector of a part lies on the stacked leg: its first index, by the charge that it takes on. */
type Placement = readonly ReadonlyMap<Charge, number>[];

/** The charges that a sector takes on when its tensor's own charge is moved onto the leg. */
function neutralized({ layout }: Tensor, leg: number, sector: number): readonly Charge[] {
  const { symmetry } = layout;
  const moved = symmetry.signed(-layout.directions[leg], layout.charge);
  return symmetry.fuse(layout.legs[leg].charges[sector], moved);
}

/**
 * A block of a tensor with spin, in the neutral layout that has this spin on its last leg. That leg takes
 * the total of all the others.
 */
function neutralBlock(
  layout: Layout,
  block: number,
  charges: readonly Charge[],
  target: Layout,
): number {
  const { symmetry, rank, sectors } = layout;
  const { legs, totals } = layout.trees[block];
  const spins = totals[rank - 2];
  const charge = charges.find((each) => symmetry.spins(each) === spins) as Charge;
  const first = target.structure.findLike(
    sectors,
    block * rank,
    rank - 1,
    sectorOf(target.legs[rank - 1], charge),
  );
  return first + treeOf(legs.with(-1, spins), totals.with(-1, symmetry.spins(NEUTRAL))).place;
}

function copyAlongLeg(part: Tensor, leg: number, placement: Placement, target: Tensor): void {
  const { layout, data } = part;
  const hasSpin = layout.symmetry.dimension(layout.charge) > 1;
  if (hasSpin && leg !== layout.rank - 1)
    throw new RangeError("Tensors with spin are stacked along their last leg");
  const width = widthOf(target.isComplex);
  const targetLeg = target.layout.legs[leg];
  const charges = placement.map((starts) => [...starts.keys()]);
  for (let block = 0, at = 0; block < layout.blockCount; block++, at += layout.rank) {
    const sector = layout.sectors[at + leg];
    const into = hasSpin
      ? neutralBlock(layout, block, charges[sector], target.layout)
      : target.layout.structure.counterpart(
          layout.structure,
          block,
          leg,
          sectorOf(targetLeg, charges[sector][0]),
        );
    const targetSector = target.layout.sectors[into * layout.rank + leg];
    const start = placement[sector].get(targetLeg.charges[targetSector]) as number;
    const left = layout.sizeBefore(block, leg);
    const run = (width * (layout.offsets[block + 1] - layout.offsets[block])) / left;
    const right = run / layout.legs[leg].sizes[sector];
    const targetRun = right * targetLeg.sizes[targetSector];
    let from = width * layout.offsets[block];
    let to = width * target.layout.offsets[into] + right * start;
    for (let outer = 0; outer < left; outer++, from += run, to += targetRun) {
      for (let inner = 0; inner < run; inner++) target.data[to + inner] = data[from + inner];
    }
  }
}

/**
 * Stacks tensors along one leg; their other legs must agree. The result is neutral: the charge of
 * each part moves onto its share of the leg.
 */
export function concatenate(parts: readonly Tensor[], leg: number): Tensor {
  const sizes = new Map<Charge, number>();
  const placements = parts.map((part) =>
    part.layout.legs[leg].sizes.map((size, sector) => {
      const starts = new Map<Charge, number>();
      for (const charge of neutralized(part, leg, sector)) {
        const start = sizes.get(charge) ?? 0;
        starts.set(charge, start);
        sizes.set(charge, start + size);
      }
      return starts;
    }),
  );
  const isComplex = parts.some((part) => part.isComplex);
  const stacked = zeroTensor(parts[0].layout.withLeg(leg, makeLeg(sizes), NEUTRAL), isComplex);
  for (const [index, part] of parts.entries()) {
    copyAlongLeg(isComplex ? complexTensor(part) : part, leg, placements[index], stacked);
  }
  return stacked;
}

/** Pads one leg of a neutral tensor with zeros, up to a leg that contains it. */
export function padLeg(tensor: Tensor, leg: number, larger: Leg): Tensor {
  const padded = zeroTensor(tensor.layout.withLeg(leg, larger), tensor.isComplex);
  const placement = tensor.layout.legs[leg].charges.map((charge) => new Map([[charge, 0]]));
  copyAlongLeg(tensor, leg, placement, padded);
  return padded;
}
