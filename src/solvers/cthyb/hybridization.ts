import { type HybridizationTable, tabulateHybridization } from "../../ctqmc/hybridization-table.js";
import type { Gf } from "../../gf/gf.js";
import { coordinate, type ImaginaryTimeMesh, type MatsubaraMesh } from "../../gf/mesh.js";
import { matsubaraToTime } from "../../gf/time/imaginary-time.js";
import { largestModulus } from "../../linalg/arrays.js";
import { nextPowerOfTwo } from "../../linalg/dense/fft.js";
import { hybridizationOf, levelResidue } from "../../models/anderson-model.js";
import type { DiscreteBath, ImpurityProblem } from "../../models/impurity-problem.js";
import { InputError } from "../../runtime/errors.js";
import { type Layout, NEGLIGIBLE } from "./layout.js";

/**
 * The table's step times the highest bath level, or times the spectral radius, near which a
 * continuous bath has little weight. A cubic misses e^{−ετ} by (step · ε)⁴ / 40.
 */
const STEP = { levels: 0.04, hybridization: 0.2 };
const FEWEST_INTERVALS = 256;
const MOST_INTERVALS = 2 ** 18;
/** Δ_aa(τ) must be negative. It may rise to this fraction of its largest size through noise. */
const ACAUSAL_FRACTION = 0.02;

/** Δ_ab(τ) = −Σ_l V_al V*_bl e^{−ε_l τ} / (1 + e^{−β ε_l}). */
function levelsInTime(
  bath: DiscreteBath,
  mesh: ImaginaryTimeMesh,
  a: number,
  b: number,
): Float64Array {
  const values = new Float64Array(2 * mesh.size);
  for (const [level, energy] of bath.energies.entries()) {
    const { re, im } = levelResidue(bath, level, a, b);
    if (re === 0 && im === 0) continue;
    for (let point = 0; point < mesh.size; point++) {
      const tau = coordinate(mesh, point);
      const decay = Math.exp(-energy * (energy > 0 ? tau : tau - mesh.beta));
      const kernel = -decay / (1 + Math.exp(-mesh.beta * Math.abs(energy)));
      values[2 * point] += re * kernel;
      values[2 * point + 1] += im * kernel;
    }
  }
  return values;
}

function inTime(
  problem: ImpurityProblem,
  layout: Layout,
  frequencies: MatsubaraMesh,
  spectralRadius: number,
): Gf<ImaginaryTimeMesh> {
  const { bath } = problem;
  const { beta } = frequencies;
  const fastest = bath.kind === "levels" ? largestModulus(bath.energies) : spectralRadius;
  const needed = Math.max(FEWEST_INTERVALS, (beta * fastest) / STEP[bath.kind]);
  const size = Math.min(nextPowerOfTwo(needed), MOST_INTERVALS) + 1;
  if (bath.kind === "hybridization") {
    return matsubaraToTime(layout.compress(hybridizationOf(problem, frequencies)), size);
  }
  const mesh: ImaginaryTimeMesh = { kind: "imaginary-time", beta, statistic: "fermion", size };
  return layout.compact(mesh, (a, b) => levelsInTime(bath, mesh, a, b));
}

/** Sets real or imaginary parts to zero where they are round-off at every τ. */
function dropRoundOff(values: Float64Array, threshold: number): Float64Array {
  const keeps = [0, 1].map((part) =>
    values.some((x, at) => at % 2 === part && Math.abs(x) > threshold),
  );
  return values.map((value, at) => (keeps[at % 2] ? value : 0));
}

export interface TabulatedBath {
  readonly table: HybridizationTable;
  readonly isComplex: boolean;
  readonly isDiagonal: boolean;
  /** The largest Σ_l |V_al|². */
  readonly strength: number;
  /** The least Γ(0)/V of any mode, with Γ(0) = −β Δ(β/2). It is 1 for a semicircle, and 0 in a gap. */
  readonly metallicity: number;
  /** The largest Δ(β/2)²/Δ(0)Δ(β) of any mode. It is 1 for a single level, and falls as 1/β² for a band. */
  readonly levelLikeness: number;
}

export function tabulateBath(
  problem: ImpurityProblem,
  layout: Layout,
  frequencies: MatsubaraMesh,
  spectralRadius: number,
): TabulatedBath {
  const { modes, classes } = layout;
  const compact = inTime(problem, layout, frequencies, spectralRadius);
  const raw = layout.valuesByClass(compact);
  const largest = Math.max(...raw.map(largestModulus));
  const values = raw.map((entry) => dropRoundOff(entry, NEGLIGIBLE * largest));
  let strength = 0;
  let metallicity = Number.POSITIVE_INFINITY;
  let levelLikeness = 0;
  for (let mode = 0; mode < modes; mode++) {
    const diagonal = values[classes[mode * (modes + 1)]];
    const at = raw[classes[mode * (modes + 1)]].findIndex(
      (x) => !(x <= ACAUSAL_FRACTION * largest),
    );
    if (at >= 0) {
      const tau = coordinate(compact.mesh, at >> 1).toPrecision(3);
      const fault = `has a Δ(τ) that is not negative, in mode ${mode} at τ = ${tau}`;
      throw new InputError("bath", fault, "Give a finite, causal Δ, with Im Δ(iω) < 0");
    }
    const [first, middle, last] = [0, 1, 2].map((half) => diagonal[half * (compact.mesh.size - 1)]);
    const squaredCoupling = -first - last;
    const width = -frequencies.beta * middle;
    if (first * last > 0) levelLikeness = Math.max(levelLikeness, middle ** 2 / (first * last));
    strength = Math.max(strength, squaredCoupling);
    metallicity = Math.min(
      metallicity,
      width > 0 && squaredCoupling > 0 ? width / Math.sqrt(squaredCoupling) : 0,
    );
  }
  const shape = { beta: frequencies.beta, modes, intervals: compact.mesh.size - 1 };
  const table = tabulateHybridization(shape, (a, b) => values[classes[a * modes + b]]);
  return {
    table,
    isComplex: table.offsets.some((offset, at) => offset > 0 && at % 2 === 1),
    isDiagonal: table.offsets.every((offset, at) => offset === 0 || (at >> 1) % (modes + 1) === 0),
    strength,
    metallicity,
    levelLikeness: Math.min(levelLikeness, 1),
  };
}
