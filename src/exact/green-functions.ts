import { type Gf, valueAt, zeroGf } from "../gf/gf.js";
import type { FrequencyMesh, ImaginaryTimeMesh, RealTimeMesh } from "../gf/mesh.js";
import { block } from "../linalg/dense/blocks.js";
import { solve } from "../linalg/dense/factorize.js";
import { entry, type Matrix, setEntry, square, zeros } from "../linalg/dense/matrix.js";
import { linearCombination, matmul } from "../linalg/dense/operations.js";
import type { ExactSpectrum, SharedCorrelator } from "./diagonalize.js";
import { evaluatePoles, type PoleMesh, type Poles } from "./poles.js";

/** A function, with the errors of its real and imaginary parts in their places. */
export interface Estimate<M extends PoleMesh> {
  readonly value: Gf<M>;
  readonly error: Gf<M>;
}

/** The relative error that eigenvectors and the compression of poles leave. */
const PRECISION = 1e-10;

/** One of the four n × n quarters of a 2n × 2n matrix. */
function quarter(matrix: Matrix, row: 0 | 1, column: 0 | 1): Matrix {
  const half = matrix.rows / 2;
  return block(matrix, row * half, column * half, half, half);
}

/** Row `index` of a matrix whose rows hold square matrices. */
function squareAt({ columns, data }: Matrix, index: number): Matrix {
  return square(data.subarray(2 * index * columns, 2 * (index + 1) * columns));
}

/** Σ_H = ⟨{q, c†}⟩, the total weight of the lower left quarter. */
function hartreePart({ weights }: Poles): Matrix {
  const ones = zeros(1, weights.rows);
  ones.data.fill(1);
  return quarter(squareAt(matmul(ones, weights), 0), 1, 0);
}

/**
 * Σ = Σ_H + ⟨⟨q; q†⟩⟩ − ⟨⟨q; c†⟩⟩ G⁻¹ ⟨⟨c; q†⟩⟩. No large terms cancel at high
 * frequency, and as a Schur complement of a causal matrix it is causal.
 */
function selfEnergyFrom(correlator: Matrix, hartree: Matrix): Matrix {
  const amputated = solve(quarter(correlator, 0, 0), quarter(correlator, 0, 1));
  const reducible = matmul(quarter(correlator, 1, 0), amputated);
  const dynamic = linearCombination(1, quarter(correlator, 1, 1), -1, reducible);
  return linearCombination(1, hartree, 1, dynamic);
}

/** Bath levels may link modes of different blocks if their couplings cancel in Δ: G is 0 there. */
function place({ blocks }: Gf, point: number, modes: readonly number[], value: Matrix): void {
  const { size } = blocks[0];
  for (const [row, i] of modes.entries()) {
    const block = Math.floor(i / size);
    const matrix = valueAt(blocks[block], point);
    for (const [column, j] of modes.entries()) {
      if (Math.floor(j / size) !== block) continue;
      setEntry(matrix, i % size, j % size, entry(value, row, column));
    }
  }
}

/** Evaluates every correlator on a mesh, and derives some functions from it point by point. */
function derive<M extends PoleMesh>(
  spectrum: ExactSpectrum,
  mesh: M,
  formulas: readonly ((correlator: SharedCorrelator) => (value: Matrix) => Matrix)[],
): Estimate<M>[] {
  const estimates = formulas.map(() => ({
    value: zeroGf(mesh, spectrum.shapes),
    error: zeroGf(mesh, spectrum.shapes),
  }));
  const relativeError = PRECISION + spectrum.omittedWeight;
  for (const correlator of spectrum.correlators) {
    const last = evaluatePoles(correlator.poles, mesh);
    const earlier =
      correlator.lastChange.energies.length > 0
        ? linearCombination(1, last, -1, evaluatePoles(correlator.lastChange, mesh))
        : undefined;
    for (const [index, formula] of formulas.map((build) => build(correlator)).entries()) {
      for (let point = 0; point < mesh.size; point++) {
        const value = formula(squareAt(last, point));
        const before = earlier ? formula(squareAt(earlier, point)) : value;
        const error = zeros(value.rows, value.columns, true);
        for (let at = 0; at < value.data.length; at += 2) {
          const [re, im] = [value.data[at], value.data[at + 1]];
          const change = Math.hypot(re - before.data[at], im - before.data[at + 1]);
          error.data.fill(change + relativeError * Math.hypot(re, im), at, at + 2);
        }
        for (const modes of correlator.modeLists) {
          place(estimates[index].value, point, modes, value);
          place(estimates[index].error, point, modes, error);
        }
      }
    }
  }
  return estimates;
}

function greenFormula(): (value: Matrix) => Matrix {
  return (value) => quarter(value, 0, 0);
}

function selfEnergyFormula({ poles }: SharedCorrelator): (value: Matrix) => Matrix {
  const hartree = hartreePart(poles);
  return (value) => selfEnergyFrom(value, hartree);
}

/** G and Σ on one of the meshes that the spectrum was computed for, or further from the poles. */
export function frequencyFunctions<M extends FrequencyMesh>(
  spectrum: ExactSpectrum,
  mesh: M,
): { green: Estimate<M>; selfEnergy: Estimate<M> } {
  const [green, selfEnergy] = derive(spectrum, mesh, [greenFormula, selfEnergyFormula]);
  return { green, selfEnergy };
}

/** G(τ) at the spectrum's temperature, or the retarded G(t) up to `MAX_TIME_BROADENING`/η. */
export function timeGreen<M extends RealTimeMesh | ImaginaryTimeMesh>(
  spectrum: ExactSpectrum,
  mesh: M,
): Estimate<M> {
  return derive(spectrum, mesh, [greenFormula])[0];
}
