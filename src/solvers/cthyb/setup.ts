import { diagonalizeAtom } from "../../ctqmc/atom.js";
import type { Model, TraceMethod } from "../../ctqmc/model.js";
import {
  blockDimensions,
  blockStates,
  type Partition,
  partitionFockSpace,
} from "../../ctqmc/partition.js";
import { tabulateKernel } from "../../ctqmc/retarded-kernel.js";
import type { Gf } from "../../gf/gf.js";
import type { MatsubaraMesh } from "../../gf/mesh.js";
import { largestModulus, range } from "../../linalg/arrays.js";
import { complex } from "../../linalg/complex.js";
import { entry, fromRows, type Matrix } from "../../linalg/dense/matrix.js";
import { hybridizationOf, localHamiltonian } from "../../models/anderson-model.js";
import { activeBosons, screenedInteraction } from "../../models/bosons/bosons.js";
import { hasComplexCoefficients } from "../../models/fock.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import type { OperatorSum } from "../../models/operator-sum.js";
import { InputError } from "../../runtime/errors.js";
import { type TabulatedBath, tabulateBath } from "./hybridization.js";
import { Layout, NEGLIGIBLE } from "./layout.js";
import type { CthybOptions } from "./options.js";

const MAX_ORBITALS = 8;
/** Matrices of the size of the density matrix that a solve holds at once: bins, operators, states. */
const MATRICES_HELD = 400;
const MAX_BYTES = 4e9;
/**
 * G is measured up to this multiple of the spectral radius. Beyond it, only the moments exceed the
 * noise.
 */
const MEASURED_RANGE = 2;
const FEWEST_FREQUENCIES = 32;
/** Of `TabulatedBath.metallicity`. */
const FULLY_METALLIC = 0.5;

/** A problem as the Monte Carlo engine and the analysis need it. */
export interface Setup {
  readonly problem: ImpurityProblem;
  readonly model: Model;
  readonly layout: Layout;
  readonly mesh: MatsubaraMesh;
  /** h and Δ(iω), both compact. */
  readonly oneBody: Gf<MatsubaraMesh>;
  readonly hybridization: Gf<MatsubaraMesh>;
  readonly hasDiagonalBath: boolean;
  /** A bound on |ω| of all appreciable spectral weight. */
  readonly spectralRadius: number;
  /** The names of `model.charges`. */
  readonly chargeNames: readonly string[];
}

/** h without the round-off that would merge blocks or force complex arithmetic. */
function cleanOneBody({ oneBody }: ImpurityProblem): Matrix {
  const threshold = NEGLIGIBLE * largestModulus(oneBody.data);
  const clean = (value: number): number => (Math.abs(value) > threshold ? value : 0);
  const modes = range(oneBody.rows);
  return fromRows(
    modes.map((a) =>
      modes.map((b) => entry(oneBody, a, b)).map(({ re, im }) => complex(clean(re), clean(im))),
    ),
  );
}

function chooseTrace(partition: Partition, wanted: CthybOptions["trace"] = "auto"): TraceMethod {
  const allowsSegments = blockDimensions(partition).every((dimension) => dimension === 1);
  if (wanted === "auto") return allowsSegments ? "segment" : "window";
  if (wanted !== "segment" || allowsSegments) return wanted;
  const fault = 'is "segment", but the impurity does not conserve every occupation number';
  throw new InputError("solver.trace", fault, 'Use "auto"');
}

/** The partition and the trace method. Throws an `InputError` if the problem is out of reach. */
export function planTrace(
  problem: ImpurityProblem,
  options: CthybOptions,
): { hamiltonian: OperatorSum; partition: Partition; trace: TraceMethod; bytes: number } {
  if (problem.orbitals > MAX_ORBITALS) {
    const fault = `is "cthyb", which takes at most ${MAX_ORBITALS} orbitals, not ${problem.orbitals}`;
    throw new InputError("solver.name", fault, 'Use "ftps", or fewer correlated orbitals');
  }
  const hamiltonian = localHamiltonian({
    oneBody: cleanOneBody(problem),
    interaction: screenedInteraction(problem),
  });
  const partition = partitionFockSpace(hamiltonian, 2 * problem.orbitals, options.quantumNumbers);
  const dimensions = blockDimensions(partition);
  const entries = dimensions.reduce((sum, dimension) => sum + dimension ** 2, 0);
  const bytes = MATRICES_HELD * entries * (hasComplexCoefficients(hamiltonian) ? 16 : 8);
  if (bytes > MAX_BYTES) {
    const largest = dimensions.reduce((most, dimension) => Math.max(most, dimension));
    const fault = `has blocks of up to ${largest} states, for which cthyb would need ${Math.round(bytes / 1e9)} GB`;
    const remedy =
      'Use a basis that conserves more, the "density" interaction, or the solver "ftps"';
    throw new InputError("interaction", fault, remedy);
  }
  return { hamiltonian, partition, trace: chooseTrace(partition, options.trace), bytes };
}

/** N and S_z, as far as they are the same throughout each block. */
function blockCharges(partition: Partition): [string, number[]][] {
  const modes = range(partition.modes);
  const candidates: [string, number[]][] = [
    ["charge", modes.map(() => 1)],
    ["spin", modes.map((mode) => (2 * mode < modes.length ? 0.5 : -0.5))],
  ];
  return candidates.filter(([, steps]) => {
    const chargeOf = (state: number): number =>
      steps.reduce((sum, step, mode) => sum + step * ((state >> mode) & 1), 0);
    return blockDimensions(partition).every((_, block) =>
      blockStates(partition, block).every(
        (state, _, [first]) => chargeOf(state) === chargeOf(first),
      ),
    );
  });
}

/**
 * Lines measure G(τ) with the variance G/Δ, so they fail in a gap of Δ, and wherever an element of Δ is zero.
 * They also miss the operators whose determinant vanishes, as it does for more c in a row than there are levels.
 */
function wormNeed(
  { bath }: ImpurityProblem,
  { groups }: Layout,
  { metallicity, levelLikeness }: TabulatedBath,
): number {
  if (bath.kind === "levels" || groups.some((group) => group.length > 1)) return 1;
  return Math.max(levelLikeness, 1 - metallicity / FULLY_METALLIC);
}

export function setUp(
  problem: ImpurityProblem,
  options: CthybOptions,
  mesh: MatsubaraMesh,
  givenRadius: number,
): Setup {
  const { hamiltonian, partition, trace } = planTrace(problem, options);
  const layout = new Layout(problem);
  const bath = tabulateBath(problem, layout, mesh, givenRadius);
  const isComplex = bath.isComplex || hasComplexCoefficients(hamiltonian);
  const spectralRadius = Math.max(givenRadius, 2 * Math.sqrt(bath.strength));
  const needed = Math.ceil((MEASURED_RANGE * spectralRadius * mesh.beta) / (2 * Math.PI));
  const elementOf = layout.entryOrbits(!isComplex);
  const charges = blockCharges(partition);
  const bosons = activeBosons(problem);
  const model: Model = {
    beta: mesh.beta,
    atom: diagonalizeAtom(hamiltonian, partition, isComplex),
    hybridization: bath.table,
    retarded: bosons.length > 0 ? tabulateKernel(bosons, mesh.beta) : undefined,
    coupling: Math.sqrt(bath.strength),
    groups: layout.groups,
    elementOf,
    elementCount: Math.max(...elementOf) + 1,
    frequencies: Math.min(mesh.size, Math.max(FEWEST_FREQUENCIES, needed)),
    charges: charges.map(([, steps]) => steps),
    trace,
    worm: options.worm ?? true,
    wormNeed: wormNeed(problem, layout, bath),
    fourOperatorMoves: options.fourOperatorMoves ?? true,
  };
  const h = cleanOneBody(problem);
  const oneBody = layout.compact(mesh, (a, b) => {
    const { re, im } = entry(h, a, b);
    return new Float64Array(2 * mesh.size).map((_, at) => (at % 2 === 0 ? re : im));
  });
  return {
    problem,
    model,
    layout,
    mesh,
    oneBody,
    hybridization: layout.compress(hybridizationOf(problem, mesh)),
    hasDiagonalBath: bath.isDiagonal,
    spectralRadius,
    chargeNames: charges.map(([name]) => name),
  };
}
