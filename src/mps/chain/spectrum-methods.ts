import { momentsForResolution } from "../../gf/chebyshev/kernels.js";
import { predictMoments } from "../../gf/chebyshev/prediction.js";
import {
  type ChebyshevSpectrum,
  damped,
  greenAt,
  momentsForBroadening,
} from "../../gf/chebyshev/spectrum.js";
import { coordinates } from "../../gf/evaluate.js";
import { valueAt } from "../../gf/gf.js";
import { frequency, type RealFrequencyMesh } from "../../gf/mesh.js";
import { linearPrediction } from "../../gf/time/extrapolation.js";
import { retardedInFrequency } from "../../gf/time/real-time.js";
import * as C from "../../linalg/complex.js";
import { entry } from "../../linalg/dense/matrix.js";
import { doubledMoments } from "../../linalg/krylov/chebyshev.js";
import { InputError } from "../../runtime/errors.js";
import { ChebyshevRecursion, GROWTH_TOLERANCE } from "../dynamics/chebyshev-recursion.js";
import { correctionVector, isRealProblem } from "../dynamics/correction-vector.js";
import { expectation, overlap, variance } from "../measure.js";
import type { TreeOperator } from "../operators/tree-operator.js";
import { conjugateState, largestBond, type TreeState } from "../tree-state.js";
import { stepperFor } from "./evolve.js";
import type { Mpo } from "./mpo.js";
import { truncationOf } from "./options.js";
import { DEFAULT_WEIGHT, MAX_POINTS, type SpectrumOptions } from "./spectrum-options.js";

export interface Problem {
  readonly hamiltonian: Mpo;
  /** The same, on the network of the source. */
  readonly operator: TreeOperator;
  readonly energy: number;
  /** O|0⟩ */
  readonly source: TreeState;
  readonly mesh: RealFrequencyMesh;
  readonly tolerance: number;
}

export interface Solution {
  /** G(ω + iη) = ⟨0| O† (ω + iη + E₀ − H)⁻¹ O |0⟩ */
  readonly green: readonly C.Complex[];
  /** Summed over the run; for the correction vector, over the worst frequency's last sweep. */
  readonly discardedWeight: number;
  readonly largestBond: number;
  /** The change in G, relative to its largest value, if a third less of the series is computed. */
  readonly predictionError?: number;
  /** From "chebyshev": the computed moments, with energies measured from E₀. */
  readonly chebyshev?: ChebyshevSpectrum;
  /** From "correction-vector": whether the sweeps came to rest at every frequency. */
  readonly isSettled?: boolean;
}

/** Linear prediction needs at least this many samples to learn from. */
const MIN_SAMPLES = 24;
const EARLY_FRACTION = 2 / 3;

function computedCount(total: number, { computedFraction = 1 }: SpectrumOptions): number {
  if (total > MAX_POINTS) {
    throw new InputError("broadening", `needs a series of ${total} terms`, "Use a larger one");
  }
  return Math.min(total, Math.max(MIN_SAMPLES, Math.ceil(computedFraction * total)));
}

/** G from all computed terms, and how much it changes if the prediction sets in earlier. */
function withPrediction(
  count: number,
  total: number,
  greenFrom: (count: number) => C.Complex[],
): Pick<Solution, "green" | "predictionError"> {
  const green = greenFrom(count);
  if (count === total) return { green };
  const early = greenFrom(Math.floor(EARLY_FRACTION * count));
  const largest = (values: C.Complex[]): number =>
    values.reduce((a, b) => Math.max(a, C.abs(b)), 0);
  const change = largest(green.map((value, at) => C.subtract(value, early[at])));
  return { green, predictionError: change / largest(green) };
}

export function byChebyshev(problem: Problem, options: SpectrumOptions): Solution {
  const { hamiltonian, operator, energy, source, mesh, tolerance } = problem;
  const { damping = "none", window, onProgress } = options;
  const recursion = new ChebyshevRecursion(operator, source, {
    truncation: truncationOf(options, DEFAULT_WEIGHT),
    energyScale: hamiltonian.energyScale,
    window,
  });
  const { radius } = recursion.scaling;
  const centre = recursion.scaling.centre - energy;
  // The polynomials resolve more towards the ends of their interval, where low energies lie.
  const offset = Math.max(0, centre - mesh.max, mesh.min - centre);
  const reach = Math.sqrt(Math.max(radius ** 2 - offset ** 2, 2 * radius * mesh.broadening));
  const total =
    options.moments ??
    (damping === "none"
      ? momentsForBroadening(mesh.broadening, reach, tolerance)
      : momentsForResolution({ name: damping }, mesh.broadening, reach));
  const count = computedCount(total, options);
  const moments = doubledMoments(recursion.space, recursion.step, source, count, {
    growthTolerance: GROWTH_TOLERANCE,
    onMoments: (done) => onProgress?.(done / count),
  });
  const greenFrom = (known: number): C.Complex[] => {
    const series = { centre, radius, moments: predictMoments(moments.subarray(0, known), total) };
    const [summed, eta] =
      damping === "none" ? [series, mesh.broadening] : [damped(series, { name: damping }), 0];
    return Array.from(coordinates(mesh), (omega) => greenAt(summed, C.complex(omega, eta)));
  };
  return {
    ...withPrediction(count, total, greenFrom),
    discardedWeight: recursion.discardedWeight + recursion.projectedWeight,
    largestBond: recursion.largestBond,
    chebyshev: { centre, radius, moments },
  };
}

export function byTimeEvolution(problem: Problem, options: SpectrumOptions): Solution {
  const { hamiltonian, operator, energy, source, mesh, tolerance } = problem;
  // The samples must resolve all the weight, also that outside the mesh.
  const mean = expectation(source, operator);
  const spread = Math.max(Math.sqrt(variance(source, operator)), hamiltonian.energyScale);
  const interval = 0.25 / spread;
  const total = Math.max(8, Math.ceil(-Math.log(tolerance) / (mesh.broadening * interval))) + 1;
  const count = computedCount(total, options);
  const { evolution: method, timeStep } = options;
  const compression = truncationOf(options, DEFAULT_WEIGHT);
  const stepper = stepperFor(hamiltonian, C.complex(0, -interval), {
    ...compression,
    method,
    timeStep,
  });
  const evolution = stepper.start(source, operator);
  // For a real problem the state at −t is the conjugate, so that each step gives two samples.
  const isReal = isRealProblem(operator, source);
  const samples = [overlap(source, source)];
  let bond = 0;
  for (let previous = source; samples.length < count; previous = evolution.state) {
    for (let step = 0; step < stepper.steps; step++) evolution.step();
    const current = evolution.state;
    const bras = isReal ? [previous, current].map(conjugateState) : [source];
    samples.push(...bras.map((bra) => overlap(bra, current)));
    bond = Math.max(bond, largestBond(current));
    options.onProgress?.(Math.min(1, samples.length / count));
  }
  // −i ⟨source|exp(−i(H − mean)t)|source⟩ varies as slowly as it can.
  const series = Float64Array.from(
    samples.slice(0, count).flatMap((sample, index) => {
      const { re, im } = C.multiply(sample, C.exp(C.complex(0, mean * interval * index)));
      return [im, -re];
    }),
  );
  const times = { kind: "real-time", max: (total - 1) * interval, size: total } as const;
  const shifted = { ...mesh, min: mesh.min + energy - mean, max: mesh.max + energy - mean };
  const greenFrom = (known: number): C.Complex[] => {
    const data =
      known < total ? linearPrediction(series.subarray(0, 2 * known), total - known) : series;
    const inTime = { mesh: times, blocks: [{ name: "G", size: 1, data }] };
    const [block] = retardedInFrequency(inTime, shifted).blocks;
    return Array.from({ length: mesh.size }, (_, at) => entry(valueAt(block, at), 0, 0));
  };
  const { discardedWeight } = evolution;
  return { ...withPrediction(count, total, greenFrom), discardedWeight, largestBond: bond };
}

export function byCorrectionVector(problem: Problem, options: SpectrumOptions): Solution {
  const { operator, energy, source, mesh, tolerance } = problem;
  const truncation = truncationOf(options, DEFAULT_WEIGHT);
  const solution = {
    green: [] as C.Complex[],
    discardedWeight: 0,
    largestBond: 0,
    isSettled: true,
  };
  let guess = source;
  for (let point = 0; point < mesh.size; point++) {
    const z = C.add(frequency(mesh, point), C.complex(energy));
    const result = correctionVector(operator, source, z, { truncation, tolerance, guess });
    guess = result.state;
    solution.green.push(result.value);
    solution.discardedWeight = Math.max(solution.discardedWeight, result.discardedWeight);
    solution.largestBond = Math.max(solution.largestBond, largestBond(guess));
    solution.isSettled &&= result.converged;
    options.onProgress?.((point + 1) / mesh.size);
  }
  return solution;
}
