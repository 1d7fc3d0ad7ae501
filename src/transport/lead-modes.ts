// The Bloch modes ψ_n = λⁿψ of a periodic wire, sorted into outgoing and incoming ones.

import * as C from "../linalg/complex.js";
import { linkedGroups } from "../linalg/components.js";
import { aboveEachOther, besideEachOther, columnRange, rowRange } from "../linalg/dense/blocks.js";
import { eigh, hermitianFunction, solve, svd } from "../linalg/dense/factorize.js";
import { diagonalMatrix, entry, identity, type Matrix, zeros } from "../linalg/dense/matrix.js";
import {
  adjoint,
  largestPart,
  linearCombination,
  matmul,
  minus,
  product,
  times,
} from "../linalg/dense/operations.js";
import { OrderedSchur } from "../linalg/dense/ordered-schur.js";
import { NumericalError } from "../runtime/errors.js";
import { type Bonds, bondPencil, factorizeHopping, type Pencil } from "./bloch-pencil.js";
import type { Lead } from "./device.js";

/** Bloch factors this close to the unit circle lie on it; twice as close to another, they are equal. */
const BLOCH_TOLERANCE = 5e-7;
/** How far from the circle a propagating mode is looked for, and how far it is of any use. */
const DRIFT = { sought: 1e-2, usable: 1e-4 };
/** Equal factors whose eigenvectors merge by more than this mark a band edge. */
const JORDAN_THRESHOLD = 1e-4;
/** Shifts σ for the eigenvalues 1/(λ − σ): any that is no Bloch factor will do. */
const SHIFTS = [C.complex(0.23, 0.41), C.complex(-0.52, 0.19), C.complex(0.31, -1.77)];

export interface Channel {
  /** k in λ = exp(ik), along the direction away from the device. */
  readonly momentum: number;
  /** dE/dk, in cells per unit of time. */
  readonly velocity: number;
}

/** Columns hold the bond amplitudes (x, y) of `Bonds`. A propagating one has 2 Im(y†x) = ±1. */
export interface LeadModes {
  readonly bonds: Bonds;
  /** The propagating outgoing modes, then a basis of those that decay away from the device. */
  readonly outgoing: Matrix;
  readonly incoming: Matrix;
  /** Of the propagating outgoing modes. A mode exactly at its band edge counts as closed. */
  readonly channels: readonly Channel[];
  /** λ of the decaying modes. */
  readonly decayFactors: readonly C.Complex[];
}

interface Mode extends Channel {
  readonly amplitudes: Matrix;
}

function unresolved(z: C.Complex): NumericalError {
  return new NumericalError(
    `The modes of a lead cannot be told apart at the energy ${z.re}, which lies on a flat band ` +
      "or very near a band edge. Move the energy a little.",
  );
}

/** The Schur form of (before − σ after)⁻¹ after, which takes λ = 0 and ∞ in its stride. */
function shiftedSchur(pencil: Pencil, z: C.Complex): { schur: OrderedSchur; shift: C.Complex } {
  let best: { matrix: Matrix; shift: C.Complex } | undefined;
  for (const shift of SHIFTS) {
    try {
      const shifted = linearCombination(1, pencil.before, C.scale(shift, -1), pencil.after);
      const matrix = solve(shifted, pencil.after);
      if (!best || largestPart(matrix) < largestPart(best.matrix)) best = { matrix, shift };
      if (largestPart(matrix) < 100) break;
    } catch (error) {
      if (!(error instanceof NumericalError)) throw error;
    }
  }
  if (!best || largestPart(best.matrix) > 1e10) throw unresolved(z);
  return { schur: new OrderedSchur(best.matrix), shift: best.shift };
}

/**
 * Rounding errors move the factor of a slow mode off the unit circle by ε/velocity. At a real energy
 * a mode that does decay has the mirror image 1/λ*, so a lone factor near the circle lies on it.
 */
function liesOnCircle(factors: readonly C.Complex[], index: number, z: C.Complex): boolean {
  const distance = Math.abs(C.abs(factors[index]) - 1);
  if (distance <= BLOCH_TOLERANCE) return true;
  const isPartner = (other: C.Complex, at: number): boolean =>
    at !== index && C.abs(C.subtract(other, factors[index])) < 4 * distance;
  return z.im === 0 && distance < DRIFT.sought && !factors.some(isPartner);
}

/** Splits the space of one Bloch factor into its modes at a band edge, and its other eigenvectors. */
function splitOffBandEdges(basis: Matrix, triangle: Matrix): { edges: Matrix; regular: Matrix } {
  const size = triangle.rows;
  let mean = C.complex(0);
  for (let index = 0; index < size; index++) mean = C.add(mean, entry(triangle, index, index));
  const nilpotent = linearCombination(1, triangle, C.scale(mean, -1 / size), identity(size));
  if (largestPart(nilpotent) < JORDAN_THRESHOLD) {
    return { edges: zeros(basis.rows, 0, true), regular: basis };
  }
  // A Jordan pair has its eigenvector in the range of that matrix, and its partner in the co-range.
  const { u, values, vAdjoint } = svd(nilpotent);
  const pairs = values.filter((value) => value >= JORDAN_THRESHOLD).length;
  const spanned = besideEachOther(columnRange(u, 0, pairs), adjoint(rowRange(vAdjoint, 0, pairs)));
  const { vectors } = eigh(matmul(spanned, adjoint(spanned)));
  return {
    edges: matmul(basis, columnRange(u, 0, pairs)),
    regular: matmul(basis, columnRange(vectors, 0, Math.max(0, size - 2 * pairs))),
  };
}

/** Among modes of one λ, those that continue into bands are the eigenstates of the velocity. */
function velocityEigenstates(pencil: Pencil, unit: number, factor: C.Complex, v: Matrix): Mode[] {
  if (v.columns === 0) return [];
  const state = pencil.cellState(v, times(factor, v));
  const normalised = matmul(
    v,
    hermitianFunction(matmul(adjoint(state), state), (weight) => weight ** -0.5),
  );
  const rank = v.rows / 2;
  const flow = matmul(adjoint(rowRange(normalised, rank)), rowRange(normalised, 0, rank));
  const current = linearCombination(C.complex(0, -1), flow, C.complex(0, 1), adjoint(flow));
  const { values, vectors } = eigh(current);
  const modes = matmul(normalised, vectors);
  return Array.from(values, (speed, index) => ({
    momentum: Math.atan2(factor.im, factor.re),
    velocity: unit * speed,
    amplitudes: times(Math.abs(speed) ** -0.5, columnRange(modes, index, index + 1)),
  }));
}

function collected(
  bonds: Bonds,
  modes: readonly Mode[],
  decaying: readonly Matrix[],
  decayFactors: readonly C.Complex[],
): LeadModes {
  const sorted = modes.toSorted((a, b) => Math.abs(a.momentum) - Math.abs(b.momentum));
  const [leaving, arriving] = [1, -1].map((sign) =>
    sorted.filter(({ velocity }) => sign * velocity > 0),
  );
  const none = zeros(2 * bonds.arrival.columns, 0, true);
  return {
    bonds,
    outgoing: besideEachOther(none, ...leaving.map((mode) => mode.amplitudes), ...decaying),
    incoming: besideEachOther(none, ...arriving.map((mode) => mode.amplitudes)),
    channels: leaving.map(({ momentum, velocity }) => ({ momentum, velocity })),
    decayFactors,
  };
}

/** The modes of any wire at z with Im z ≥ 0. */
export function blochModes(cell: Matrix, bonds: Bonds, z: C.Complex): LeadModes {
  const pencil = bondPencil(cell, bonds, z);
  const { schur, shift } = shiftedSchur(pencil, z);
  const factors = schur.values.map((value) => C.add(shift, C.divide(C.complex(1), value)));
  const all = [...factors.keys()];
  const onCircle = all.filter((index) => liesOnCircle(factors, index, z));
  if (onCircle.some((index) => Math.abs(C.abs(factors[index]) - 1) > DRIFT.usable)) {
    throw unresolved(z);
  }
  const inside = all.filter((index) => C.abs(factors[index]) < 1 && !onCircle.includes(index));
  const decaying = [schur.lead(inside).basis];
  const decayFactors = inside.map((index) => factors[index]);
  const modes: Mode[] = [];
  const areEqual = (a: number, b: number): boolean =>
    C.abs(C.subtract(factors[a], factors[b])) < 2 * Math.SQRT2 * BLOCH_TOLERANCE;
  for (const group of linkedGroups(onCircle, areEqual)) {
    const factor = C.scale(group.map((index) => factors[index]).reduce(C.add), 1 / group.length);
    const { basis, triangle } = schur.lead(group);
    const { edges, regular } = splitOffBandEdges(basis, triangle);
    decaying.push(edges);
    decayFactors.push(...Array(edges.columns).fill(factor));
    modes.push(...velocityEigenstates(pencil, bonds.unit, factor, regular));
  }
  const result = collected(bonds, modes, decaying, decayFactors);
  const isBalanced = z.im > 0 || result.incoming.columns === result.channels.length;
  if (result.outgoing.columns !== bonds.arrival.columns || !isBalanced) throw unresolved(z);
  return result;
}

/** With the hopping t · 1, each eigenstate of the cell forms a chain of its own. */
function separableModes(levels: ReturnType<typeof eigh>, t: C.Complex, z: C.Complex): LeadModes {
  const size = levels.values.length;
  const unit = C.abs(t);
  const phase = C.scale(t, 1 / unit);
  const bonds = { unit, arrival: times(phase, identity(size)), departure: identity(size) };
  const modes: Mode[] = [];
  const decaying: Matrix[] = [];
  const decayFactors: C.Complex[] = [];
  for (const [index, level] of levels.values.entries()) {
    const state = columnRange(levels.vectors, index, index + 1);
    const root = C.innerJoukowskiRoot(C.complex((z.re - level) / (2 * unit), z.im / (2 * unit)));
    const isOpen = z.im === 0 && Math.abs(root.im) > BLOCH_TOLERANCE;
    // Rounding errors of ε in the level leave √ε in the root, and that much flux in a closed mode.
    const closed = z.im === 0 ? C.complex(root.re) : root;
    for (const ratio of isOpen ? [root, C.conjugate(root)] : [closed]) {
      const factor = C.multiply(phase, ratio);
      const amplitudes = aboveEachOther(state, times(ratio, state));
      if (isOpen) {
        modes.push({
          momentum: Math.atan2(factor.im, factor.re),
          velocity: -2 * unit * ratio.im,
          amplitudes: times(Math.abs(2 * ratio.im) ** -0.5, amplitudes),
        });
      } else {
        decaying.push(amplitudes);
        decayFactors.push(factor);
      }
    }
  }
  return collected(bonds, modes, decaying, decayFactors);
}

export type Wire = Pick<Lead, "cell" | "hopping">;

interface Memory {
  /** Holds the work that does not depend on the energy. */
  readonly solver: (z: C.Complex) => LeadModes;
  /** The last result, which all samples of a disordered device share. */
  readonly z: C.Complex;
  readonly modes: LeadModes;
}

const memories = new WeakMap<Wire, Memory>();

function modeSolver({ cell, hopping }: Wire): (z: C.Complex) => LeadModes {
  const t = entry(hopping, 0, 0);
  const multiple = diagonalMatrix(Array(cell.rows).fill(t));
  if (C.abs(t) > 0 && largestPart(minus(hopping, multiple)) === 0) {
    const levels = eigh(cell);
    return (z) => separableModes(levels, t, z);
  }
  const bonds = factorizeHopping(hopping);
  return (z) => blochModes(cell, bonds, z);
}

/** The modes of a lead at a real energy, or at a complex one above the real axis. */
export function leadModes(lead: Wire, energy: number | C.Complex): LeadModes {
  const z = C.toComplex(energy);
  if (!(z.im >= 0 && Number.isFinite(z.re)))
    throw new RangeError("Modes need a finite z, Im z ≥ 0");
  const memory = memories.get(lead);
  if (memory?.z.re === z.re && memory.z.im === z.im) return memory.modes;
  const solver = memory?.solver ?? modeSolver(lead);
  const modes = solver(z);
  memories.set(lead, { solver, z, modes });
  return modes;
}

/** What the cells beyond it add to the Hamiltonian of a cell: unit · B Y X⁻¹ B†. */
export function cellSelfEnergy({ bonds, outgoing }: LeadModes): Matrix {
  const rank = outgoing.columns;
  const response = solve(rowRange(outgoing, 0, rank), adjoint(bonds.departure));
  return times(bonds.unit, product(bonds.departure, rowRange(outgoing, rank), response));
}
