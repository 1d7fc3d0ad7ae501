// The states of one site, sorted into multiplets, and its operators as block matrices between those.

import { dot, range, sumOf } from "../linalg/arrays.js";
import { eigh } from "../linalg/dense/factorize.js";
import { diagonalMatrix, type Matrix } from "../linalg/dense/matrix.js";
import { matmul, plus, submatrix, transpose } from "../linalg/dense/operations.js";
import { clebschGordan } from "./clebsch-gordan.js";
import { membersOf } from "./coupling-tree.js";
import { matrixBlock } from "./fusion.js";
import { matrixLayout } from "./layout.js";
import { type Leg, makeLeg } from "./leg.js";
import type { Charge, Symmetry } from "./symmetry.js";
import { type Tensor, tensorNorm, widthOf, zeroTensor } from "./tensor.js";

/** A combination of the site's basis states. */
export interface SiteVector {
  readonly states: readonly number[];
  readonly amplitudes: readonly number[];
}

/** A smaller amplitude, or share of an operator, is the rounding of a zero. */
const ROUNDING = 1e-13;

function normalized(states: readonly number[], values: readonly number[]): SiteVector {
  const norm = Math.hypot(...values);
  const kept = range(states.length).filter((at) => Math.abs(values[at]) > ROUNDING * norm);
  return { states: kept.map((at) => states[at]), amplitudes: kept.map((at) => values[at] / norm) };
}

function lowered({ states, amplitudes }: SiteVector, { rows, data }: Matrix): SiteVector {
  const all = range(rows);
  return normalized(
    all,
    all.map((to) => sumOf(states.map((from, at) => data[from * rows + to] * amplitudes[at]))),
  );
}

/** The combinations of these states that each S⁺ annihilates. The other eigenvalues of Σ S⁻S⁺ are 1 or more. */
function highestWeights(states: readonly number[], raisers: readonly Matrix[]): SiteVector[] {
  if (raisers.length === 0) return states.map((state) => ({ states: [state], amplitudes: [1] }));
  const { values, vectors } = eigh(
    raisers
      .map((raiser) => submatrix(raiser, range(raiser.rows), states))
      .map((part) => matmul(transpose(part), part))
      .reduce(plus, diagonalMatrix(states.map(() => 0))),
  );
  return range(values.filter((value) => value < 0.5).length).map((column) =>
    normalized(
      states,
      states.map((_, row) => vectors.data[row * states.length + column]),
    ),
  );
}

/** The local Hilbert space of a node. It may have dimension one. */
export class Site {
  readonly leg: Leg;
  /** Without spins: the basis state at each index of the leg, which is sorted by charge. */
  readonly states: readonly number[];
  readonly #highest = new Map<Charge, SiteVector[]>();
  readonly #members = new Map<string, SiteVector[]>();
  readonly #symmetry: Symmetry;
  readonly #raisers: readonly Matrix[];

  /**
   * @param charges the weight of each basis state, a charge of `symmetry.abelian`
   * @param raisers the real S⁺ of each SU(2) factor
   */
  constructor(
    symmetry: Symmetry,
    readonly charges: readonly Charge[],
    raisers: readonly Matrix[] = [],
  ) {
    this.#symmetry = symmetry;
    this.#raisers = raisers;
    for (const weight of new Set(charges)) {
      if (symmetry.projections(weight).some((projection) => projection < 0)) continue;
      const states = range(charges.length).filter((state) => charges[state] === weight);
      this.#highest.set(symmetry.multipletOf(weight), highestWeights(states, raisers));
    }
    this.leg = makeLeg(new Map([...this.#highest].map(([charge, { length }]) => [charge, length])));
    this.states = range(charges.length).sort((a, b) => charges[a] - charges[b] || a - b);
  }

  /** The state with these projections in each multiplet of a sector. */
  members(sector: number, projections: readonly number[]): readonly SiteVector[] {
    const charge = this.leg.charges[sector];
    const spins = this.#symmetry.spins(charge);
    const factor = projections.findIndex((projection, at) => projection < spins[at]);
    if (factor < 0) return this.#highest.get(charge) as SiteVector[];
    const key = `${sector} ${projections}`;
    const found =
      this.#members.get(key) ??
      this.members(sector, projections.with(factor, projections[factor] + 2)).map((vector) =>
        lowered(vector, this.#raisers[factor]),
      );
    this.#members.set(key, found);
    return found;
  }

  /**
   * The reduced elements of the part of a matrix that has the spins of `charge`.
   * @param projections by which the matrix changes those of a state. Default: the highest.
   */
  operator(matrix: Matrix, charge: Charge, projections = this.#symmetry.spins(charge)): Tensor {
    const symmetry = this.#symmetry;
    const tensor = zeroTensor(matrixLayout(symmetry, this.leg, this.leg, charge), matrix.isComplex);
    const q = symmetry.spins(charge);
    for (const block of range(tensor.layout.blockCount)) {
      const [row, column] = tensor.layout.sectorsOf(block);
      const [to, from] = [row, column].map((sector) => this.leg.charges[sector]);
      const [after, before] = [to, from].map((each) => symmetry.spins(each));
      for (const m of membersOf(before)) {
        const factor = m.reduce(
          (product, own, at) =>
            product * clebschGordan(before[at], own, q[at], projections[at], after[at]),
          symmetry.dimension(charge) / symmetry.dimension(to),
        );
        if (factor === 0) continue;
        const raised = m.map((own, at) => own + projections[at]);
        const vectors = { bras: this.members(row, raised), kets: this.members(column, m) };
        addElements(matrixBlock(tensor, block), factor, matrix, vectors);
      }
    }
    return tensor;
  }

  /** A matrix that changes weights by `shift`, as a sum of the components of tensor operators. */
  irreducibleParts(matrix: Matrix, shift: Charge): Tensor[] {
    const symmetry = this.#symmetry;
    if (symmetry.isAbelian) return [this.operator(matrix, shift)];
    const projections = symmetry.projections(shift);
    const { charges } = this.leg;
    const joining = charges.flatMap((from) => symmetry.fuseAll(charges, symmetry.signed(-1, from)));
    const least = ROUNDING * Math.sqrt(dot(matrix.data, matrix.data));
    return [...new Set(joining)]
      .filter((charge) => symmetry.weightOf(charge, projections) === shift)
      .map((charge) => this.operator(matrix, charge, projections))
      .filter((part) => tensorNorm(part) > least);
  }
}

/** block += factor ⟨bras|matrix|kets⟩ */
function addElements(
  block: Matrix,
  factor: number,
  { rows, data, isComplex }: Matrix,
  { bras, kets }: Record<"bras" | "kets", readonly SiteVector[]>,
): void {
  const width = widthOf(isComplex);
  let to = 0;
  for (const bra of bras) {
    for (const ket of kets) {
      for (const [i, row] of bra.states.entries()) {
        for (const [j, column] of ket.states.entries()) {
          const weight = factor * bra.amplitudes[i] * ket.amplitudes[j];
          for (let part = 0; part < width; part++)
            block.data[to + part] += weight * data[width * (row * rows + column) + part];
        }
      }
      to += width;
    }
  }
}
