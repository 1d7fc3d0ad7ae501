// Wilson's (1975) iteration: add a site, diagonalise, and keep the lowest multiplets.

import { largestModulus, range } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { columnRange } from "../linalg/dense/blocks.js";
import { eigh } from "../linalg/dense/factorize.js";
import type { Matrix } from "../linalg/dense/matrix.js";
import { plus, transpose } from "../linalg/dense/operations.js";
import { appliedLayout, ONE, overlapLayout, withProgram } from "../tensor/block-program.js";
import { diagonalTensor, fromColumns, fusionTensor, toColumns } from "../tensor/fusion.js";
import { type Leg, unitLeg } from "../tensor/leg.js";
import { type Charge, NEUTRAL, type Symmetry } from "../tensor/symmetry.js";
import type { Tensor } from "../tensor/tensor.js";
import type { ChainModel, ChainSite } from "./chain-model.js";
import { type EnergyTruncation, firstDiscarded } from "./truncation.js";

/** The legs of a shell's tensors. */
export const [EARLIER, SITE, OWN] = [0, 1, 2];

/** Some multiplets of a shell. */
export interface Levels {
  /** [kept multiplets of the shell before, site, these]. */
  readonly vectors: Tensor;
  /** By sector, above the shell's ground state. */
  readonly energies: readonly Float64Array[];
}

/** The eigenstates of the chain up to one site. The last shell keeps nothing. */
export interface Shell {
  readonly kept: Levels;
  readonly discarded: Levels;
  /** Its ground energy minus that of the shell before. */
  readonly shift: number;
  /** The size of the hoppings that are still to come. */
  readonly scale: number;
  /** The energy of its lowest discarded multiplet. */
  readonly cut: number;
}

export function legOf({ vectors }: Levels): Leg {
  return vectors.layout.legs[OWN];
}

/** ⟨bra|operator|ket⟩ for each of the bras, of an operator on the leg `EARLIER` or `SITE`. */
export function matrixElements(
  operator: Tensor,
  leg: number,
  bras: readonly Levels[],
  ket: Levels,
): Tensor[] {
  const { layout } = ket.vectors;
  const isOdd = layout.symmetry.parity(operator.layout.charge) === 1;
  return withProgram(false, (program) => {
    const image = program.zeros(appliedLayout(operator.layout, leg, layout));
    program.apply(program.load(operator), leg, program.load(ket.vectors), image, ONE, isOdd);
    const results = bras.map(({ vectors }) => {
      const result = program.zeros(overlapLayout(vectors.layout, image.layout, OWN));
      program.overlap(result, OWN, program.load(vectors), image);
      return result;
    });
    program.run();
    return results.map((result) => program.read(result));
  });
}

/** What the next site needs to know of the chain so far. */
interface ChainEnd {
  readonly leg: Leg;
  readonly energies: readonly Float64Array[];
  /** By position and channel, for the orbitals that later sites hop to. */
  readonly creators: ReadonlyMap<number, readonly Tensor[]>;
}

/** H as M + Mᵀ, where M holds the hoppings of one direction and half of the rest. */
function halfHamiltonian(symmetry: Symmetry, end: ChainEnd, site: ChainSite): Tensor {
  const fusion = fusionTensor(symmetry, end.leg, site.basis.leg);
  const half = C.complex(0.5);
  return withProgram(false, (program) => {
    const states = program.load(fusion);
    const result = program.zeros(fusion.layout);
    const energies = diagonalTensor(symmetry, end.leg, end.energies);
    program.apply(program.load(energies), EARLIER, states, result, half);
    program.apply(program.load(site.hamiltonian), SITE, states, result, half);
    for (const [channel, annihilator] of site.annihilators.entries()) {
      const emptied = program.scratch(appliedLayout(annihilator.layout, SITE, fusion.layout), 0);
      program.apply(program.load(annihilator), SITE, states, emptied, ONE, true);
      for (const { position, from, amplitude } of site.links.filter(({ to }) => to === channel)) {
        const creator = (end.creators.get(position) as Tensor[])[from];
        program.apply(program.load(creator), EARLIER, emptied, result, C.complex(amplitude));
      }
    }
    program.run();
    return program.read(result);
  });
}

function diagonalize(
  half: Tensor,
  scale: number,
  cutOf: (energies: readonly Float64Array[]) => number,
): Shell {
  const sectors = [...toColumns(half)].map(([charge, matrix]) => ({
    charge,
    ...eigh(plus(matrix, transpose(matrix))),
  }));
  const shift = Math.min(...sectors.map(({ values }) => values[0]));
  const energies = sectors.map(({ values }) => values.map((value) => value - shift));
  const cut = cutOf(energies);
  const counts = energies.map((values) => values.filter((value) => value < cut).length);
  const levelsIn = (boundsOf: (sector: number) => [number, number]): Levels => {
    const columns = new Map<Charge, Matrix>(
      sectors.map(({ charge, vectors }, sector) => [
        charge,
        columnRange(vectors, ...boundsOf(sector)),
      ]),
    );
    return {
      vectors: fromColumns(half.layout, columns),
      energies: energies
        .map((values, sector) => values.slice(...boundsOf(sector)))
        .filter(({ length }) => length > 0),
    };
  };
  return {
    kept: levelsIn((sector) => [0, counts[sector]]),
    discarded: levelsIn((sector) => [counts[sector], energies[sector].length]),
    shift,
    scale,
    cut,
  };
}

function endAfter(end: ChainEnd, kept: Levels, [site, ...later]: readonly ChainSite[]): ChainEnd {
  const needed = new Set(later.flatMap(({ links }) => links.map(({ position }) => position)));
  const carried = (creators: ChainEnd["creators"], leg: number): [number, Tensor[]][] =>
    [...creators]
      .filter(([position]) => needed.has(position))
      .map(([position, channels]) => [
        position,
        channels.map((each) => matrixElements(each, leg, [kept], kept)[0]),
      ]);
  const creators = new Map([...carried(end.creators, EARLIER), ...carried(site.creators, SITE)]);
  return { leg: legOf(kept), energies: kept.energies, creators };
}

/**
 * One shell for each site of the model.
 *
 * @param scales the energy scale of each shell
 */
export function diagonalizeChain(
  { symmetry, sites }: ChainModel,
  scales: readonly number[],
  truncation: EnergyTruncation,
): Shell[] {
  let end: ChainEnd = {
    leg: unitLeg(NEUTRAL),
    energies: [Float64Array.of(0)],
    creators: new Map(),
  };
  let hubbardBands = 0;
  return range(sites.length).map((index) => {
    const isLast = index === sites.length - 1;
    const half = halfHamiltonian(symmetry, end, sites[index]);
    const shell = diagonalize(half, scales[index], (energies) => {
      // The bath widens the impurity's own levels by about their distance from the lowest.
      if (index === 0) hubbardBands = 2 * Math.max(...energies.map(largestModulus));
      return isLast ? 0 : firstDiscarded(energies, scales[index], truncation, hubbardBands);
    });
    if (!isLast) end = endAfter(end, shell.kept, sites.slice(index));
    return shell;
  });
}
