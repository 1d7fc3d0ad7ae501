// Unitary steps for massless Dirac fermions, H = σ·p + V + μ·σ with ħ = v = 1 (Donís Vela,
// Pacholski, Lemut, Tworzydło and Beenakker 2022). A spinor holds all upper, then all lower parts.
import { range } from "../linalg/arrays.js";
import { SparseBuilder } from "../linalg/sparse/builder.js";
import { SparseLu } from "../linalg/sparse/lu.js";
import { type SparseMatrix, sparseMultiply } from "../linalg/sparse/matrix.js";
import { InputError } from "../runtime/errors.js";
import { fourierTransform, type Grid, type Operator, onMomenta, phaseOperator } from "./grid.js";
import type { Propagator } from "./wave-stepper.js";

export interface DiracField {
  readonly grid: Grid;
  readonly potential?: Float64Array;
  /** μ_x and μ_y on the points of the grid. */
  readonly magnetization?: readonly [Float64Array, Float64Array];
}

/** "sawtooth" is the plain split operator, whose cone a potential can gap. */
export type TangentScheme = "tangent" | "tangent-real-space" | "sawtooth";

export type Momentum = readonly [number, number];

function onComponents(operator: Operator): Operator {
  return (spinor) => {
    const half = spinor.length / 2;
    const result = new Float64Array(spinor.length);
    result.set(operator(spinor.subarray(0, half)));
    result.set(operator(spinor.subarray(half)), half);
    return result;
  };
}

/** exp(−i angle(|n|) σ·n/|n|) at each point, for an in-plane vector n. */
function spinRotation(
  nx: Float64Array,
  ny: Float64Array,
  angle: (length: number) => number,
): Operator {
  const lengths = nx.map((x, at) => Math.hypot(x, ny[at]));
  const cosines = lengths.map((length) => Math.cos(angle(length)));
  const sines = lengths.map((length) => (length === 0 ? 0 : Math.sin(angle(length)) / length));
  const lower = 2 * nx.length;
  return (psi) => {
    const result = new Float64Array(psi.length);
    for (let point = 0, up = 0, down = lower; point < nx.length; point++, up += 2, down += 2) {
      const c = cosines[point];
      const x = sines[point] * nx[point];
      const y = sines[point] * ny[point];
      result[up] = c * psi[up] - y * psi[down] + x * psi[down + 1];
      result[up + 1] = c * psi[up + 1] - y * psi[down + 1] - x * psi[down];
      result[down] = c * psi[down] + y * psi[up] + x * psi[up + 1];
      result[down + 1] = c * psi[down + 1] + y * psi[up + 1] - x * psi[up];
    }
    return result;
  };
}

/** exp(−i(V + μ·σ) dt/2) */
export function halfKick({ potential, magnetization }: DiracField, timeStep: number): Operator {
  const unchanged: Operator = (psi) => psi;
  const phase = potential
    ? onComponents(phaseOperator(potential.map((value) => (-value * timeStep) / 2)))
    : unchanged;
  const turn = magnetization
    ? spinRotation(...magnetization, (length) => (length * timeStep) / 2)
    : unchanged;
  return (psi) => turn(phase(psi));
}

/** (1 − iσ·χ)/(1 + iσ·χ) with χ = (dt/a) tan(ka/2), or exp(−iσ·k dt) within the zone. */
export function driftByFft(
  grid: Grid,
  timeStep: number,
  isTangent: boolean,
  bloch: Momentum,
): Operator {
  const [nx, ny] = ([0, 1] as const).map((axis) =>
    onMomenta(grid, (...k) => {
      const phase = (k[axis] + bloch[axis]) * grid.spacing;
      const wrapped = phase - 2 * Math.PI * Math.floor(phase / (2 * Math.PI) + 0.5);
      return ((isTangent ? Math.tan(wrapped / 2) : wrapped) * timeStep) / grid.spacing;
    }),
  );
  const rotation = spinRotation(nx, ny, (length) => (isTangent ? 2 * Math.atan(length) : length));
  const [forward, backward] = ([-1, 1] as const).map((sign) =>
    onComponents(fourierTransform(grid, sign)),
  );
  return (psi) => backward(rotation(forward(psi)));
}

/**
 * D₀†(D₀ + weight · σ·D), where D₀ averages and D differentiates over a plaquette. The factor D₀†
 * makes the two terms positive and anti-Hermitian, so that the LU finds its pivots close at hand.
 */
function plaquetteMatrix({ points: [columns, rows], spacing }: Grid, weight: number): SparseMatrix {
  const count = columns * rows;
  const builder = new SparseBuilder(2 * count, 2 * count);
  const average = (step: number): number => (step === 0 ? 0.5 : 0.25);
  const slope = (step: number): number => (weight * step) / (2 * spacing);
  for (let point = 0; point < count; point++) {
    for (const stepX of [-1, 0, 1]) {
      for (const stepY of [-1, 0, 1]) {
        const x = (Math.floor(point / rows) + stepX + columns) % columns;
        const other = x * rows + ((point + stepY + rows) % rows);
        const [dx, dy] = [slope(stepX) * average(stepY), average(stepX) * slope(stepY)];
        builder.add(point, other, average(stepX) * average(stepY));
        builder.add(count + point, count + other, average(stepX) * average(stepY));
        builder.add(point, count + other, dx, -dy);
        builder.add(count + point, other, dx, dy);
      }
    }
  }
  return builder.build();
}

/** The same Cayley transform as a local implicit equation, factorised once. */
function driftInRealSpace(grid: Grid, timeStep: number): Operator {
  if (grid.points.some((count) => count % 2 === 0)) {
    const problem = "the real-space scheme is singular on an even number of points";
    throw new InputError("grid.points", problem, "Give odd numbers");
  }
  const explicit = plaquetteMatrix(grid, -timeStep / 2);
  const factors = new SparseLu(plaquetteMatrix(grid, timeStep / 2));
  const all = range(explicit.rows);
  return (psi) => {
    const data = sparseMultiply(explicit, psi);
    return factors.solve({ rows: all.length, columns: 1, isComplex: true, data }, all, all).data;
  };
}

export function tangentPropagator(
  field: DiracField,
  timeStep: number,
  scheme: TangentScheme = "tangent",
): Propagator {
  const { grid } = field;
  const kick = halfKick(field, timeStep);
  const drift =
    scheme === "tangent-real-space"
      ? driftInRealSpace(grid, timeStep)
      : driftByFft(grid, timeStep, scheme === "tangent", [0, 0]);
  return { grid, timeStep, step: (psi) => kick(drift(kick(psi))) };
}

/** A scalar packet with its spin along `momentum`, which makes it a particle; along x at rest. */
export function particleSpinor(packet: Float64Array, momentum: Momentum): Float64Array {
  const angles = new Float64Array(packet.length / 2).fill(Math.atan2(momentum[1], momentum[0]));
  const spinor = new Float64Array(2 * packet.length);
  spinor.set(packet);
  spinor.set(phaseOperator(angles)(packet), packet.length);
  return spinor.map((value) => value * Math.SQRT1_2);
}
