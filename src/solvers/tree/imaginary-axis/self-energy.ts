import { mapValues } from "../../../gf/arithmetic.js";
import { evaluateOnImaginaryAxis } from "../../../gf/evaluate.js";
import { type Gf, zeroGf } from "../../../gf/gf.js";
import { coordinate, type ImaginaryAxisMesh } from "../../../gf/mesh.js";
import { sampleAt } from "../../../gf/time/matrix-series.js";
import { addScaled, geometricRange, range, timesImaginary } from "../../../linalg/arrays.js";
import { inverse, leastSquares, solve } from "../../../linalg/dense/factorize.js";
import {
  diagonalOf,
  fromRows,
  identity,
  type Matrix,
  square,
} from "../../../linalg/dense/matrix.js";
import { linearCombination, matmul, minus, submatrix } from "../../../linalg/dense/operations.js";
import { dissipativePart, hermitianPart } from "../../../linalg/dense/small-matrix.js";
import { type MeasuredClass, splitStaticPart } from "../measured-classes.js";

type SelfEnergy = Gf<ImaginaryAxisMesh>;

/** Σ_static + ⟨⟨q; q†⟩⟩ − ⟨⟨q; c†⟩⟩ G⁻¹ ⟨⟨c; q†⟩⟩ (Kugler, 2022), as one block. */
export function selfEnergyOfLevels(measured: MeasuredClass, mesh: ImaginaryAxisMesh): SelfEnergy {
  const { staticPart, dynamic } = splitStaticPart(measured);
  const size = staticPart.rows;
  const [c, q] = [range(size), range(size, size)];
  return mapValues(zeroGf(mesh, [{ name: "block", size }]), (value, point) => {
    const all = square(sampleAt(dynamic, 1 + point));
    const reducible = matmul(
      submatrix(all, q, c),
      solve(submatrix(all, c, c), submatrix(all, c, q)),
    );
    value.data.set(minus(submatrix(all, q, q), reducible).data);
    addScaled(value.data, 1, staticPart.data);
  });
}

// Below, Σ(iω) is written as the Hermitian matrices Re Σ and Z(ω) = [1 − Im Σ/ω]⁻¹. In a Fermi liquid
// Z(ω) = Z (1 + ω/E) at low ω, where E is its scale. With quasiparticle levels at (j + ½) δ, second-order
// perturbation theory replaces that ω by (ω + δ²/4ω) tanh(πω/δ), which tends to πδ/4 and not to 0.

/** The frequencies that fix the limit ω → 0: in level spacings for a metal, and else in gaps. */
const WINDOW = { metal: [0.3, 2], gapped: [0.05, 0.1] } as const;
/** Beyond this relative change of Z the expansion in δ/E fails, and is not followed further. */
const LARGEST_CORRECTION = 0.4;
/** Where Z(ω) varies more than this far inside a gap, Σ has a true pole there. */
const FLAT = 0.1;
/** In level spacings. The term δ²/4ω ends with the Fermi liquid, and must not change the tail of Σ. */
const CORRECTION_RANGE = 10;

function weightMatrix({ data, rows }: Matrix, omega: number): Matrix {
  return inverse(
    linearCombination(1, identity(rows, true), -1 / omega, square(dissipativePart(data, rows))),
  );
}

/** The a and b of a + b · shape(ω) that fit some matrices best. */
function lineThrough(values: readonly Matrix[], shapes: readonly number[]): [Matrix, Matrix] {
  const design = fromRows(shapes.map((shape) => [1, shape]));
  const { data, columns } = leastSquares(design, fromRows(values.map((value) => [...value.data])));
  return [square(data.slice(0, columns)), square(data.slice(columns))];
}

/** Z(ω) and Re Σ(iω) at low frequency. */
interface LowFrequencyForm {
  /** Where the form gives way to the measured values. */
  readonly crossover: number;
  weight(omega: number): Matrix;
  /** Takes a measured Z(ω) to that of the continuum. */
  corrected(weight: Matrix, omega: number): Matrix;
  level(omega: number): Matrix;
}

function withForm(sigma: SelfEnergy, form: LowFrequencyForm): SelfEnergy {
  return mapValues(sigma, (value, point) => {
    const omega = coordinate(sigma.mesh, point);
    const share = Math.exp(-((omega / form.crossover) ** 4));
    const blend = (low: Matrix, measured: Matrix): Matrix =>
      linearCombination(share, low, 1 - share, measured);
    const weight = blend(form.weight(omega), form.corrected(weightMatrix(value, omega), omega));
    const level = blend(form.level(omega), square(hermitianPart(value.data, value.rows)));
    const damping = minus(identity(value.rows, true), inverse(weight));
    if (omega < 100 * CORRECTION_RANGE * form.crossover) {
      value.data.set(addScaled(timesImaginary(omega, damping.data), 1, level.data));
    }
  });
}

interface Samples {
  /** The frequencies, over the unit. */
  readonly ratios: number[];
  readonly weights: Matrix[];
  /** Re Σ = a + b x²/(1 + κx²) through them, with x = ω/unit. */
  levelWith(kappa: number): LowFrequencyForm["level"];
}

function samplesIn(sigma: SelfEnergy, [from, to]: readonly number[], unit: number): Samples {
  const ratios = geometricRange(from, to, 1.15);
  const values = ratios.map((ratio) => evaluateOnImaginaryAxis(sigma, ratio * unit)[0]);
  const levels = values.map(({ data, rows }) => square(hermitianPart(data, rows)));
  const levelWith: Samples["levelWith"] = (kappa) => {
    const shape = (x: number): number => x ** 2 / (1 + kappa * x ** 2);
    const [constant, curvature] = lineThrough(levels, ratios.map(shape));
    return (omega) => linearCombination(1, constant, shape(omega / unit), curvature);
  };
  const weights = values.map((value, at) => weightMatrix(value, ratios[at] * unit));
  return { ratios, weights, levelWith };
}

export interface ContinuumLimit {
  readonly selfEnergy: SelfEnergy;
  /** The largest fraction by which the level spacing raises a Z: about δ/E. */
  readonly correction: number;
}

/** Σ of a metal, from that of levels with the spacing δ at the Fermi energy. */
export function continuumLimit(sigma: SelfEnergy, spacing: number): ContinuumLimit {
  const { ratios, weights, levelWith } = samplesIn(sigma, WINDOW.metal, spacing);
  const discrete = (x: number): number => (x + 0.25 / x) * Math.tanh(Math.PI * x);
  const [limit, slope] = lineThrough(weights, ratios.map(discrete));
  const atZero = linearCombination(1, limit, Math.PI / 4, slope);
  const fractions = diagonalOf(slope).map(
    (value, mode) => ((Math.PI / 4) * value) / Math.abs(diagonalOf(weights[0])[mode]),
  );
  const correction = Math.max(...fractions.map(Math.abs));
  const usedSlope = Math.min(1, LARGEST_CORRECTION / correction);
  const corrected = (weight: Matrix, omega: number): Matrix => {
    const x = omega / spacing;
    const excess = (discrete(x) - x) * Math.exp(-((x / CORRECTION_RANGE) ** 2));
    return linearCombination(1, weight, -usedSlope * excess, slope);
  };
  const weight = (omega: number): Matrix =>
    linearCombination(
      1,
      usedSlope < 1 ? weights[0] : atZero,
      usedSlope * (omega / spacing - Math.PI / 4),
      slope,
    );
  return {
    selfEnergy: withForm(sigma, { crossover: spacing / 2, weight, corrected, level: levelWith(0) }),
    correction,
  };
}

/**
 * Σ inside a gap. Where G has a zero close to ω = 0, any error gives Σ a weak pole there, which would
 * spoil its slope. So unless a true pole is near, the limit is taken from a little higher up.
 */
export function gappedLimit(sigma: SelfEnergy, gap: number): SelfEnergy {
  const { ratios, weights, levelWith } = samplesIn(sigma, WINDOW.gapped, gap);
  const [first, last] = [weights[0], weights[weights.length - 1]].map(diagonalOf);
  if (!first.every((value, mode) => Math.abs(last[mode] / value - 1) < FLAT)) return sigma;
  const [limit, curvature] = lineThrough(
    weights,
    ratios.map((ratio) => ratio ** 2),
  );
  // A pole of Σ near ω = 0 gives Re Σ and 1/Z the same Lorentzian.
  const kappas = diagonalOf(curvature).map((value, mode) => value / diagonalOf(limit)[mode]);
  return withForm(sigma, {
    crossover: WINDOW.gapped[0] * gap,
    weight: (omega) => linearCombination(1, limit, (omega / gap) ** 2, curvature),
    corrected: (weight) => weight,
    level: levelWith(Math.max(0, ...kappas)),
  });
}
