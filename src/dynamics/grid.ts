// Complex fields on a periodic grid: (re, im) pairs at the index x · points[1] + y.

import { asPairs } from "../linalg/arrays.js";
import { fft } from "../linalg/dense/fft.js";
import { identity, type Matrix, zeros } from "../linalg/dense/matrix.js";
import { matmul, transpose } from "../linalg/dense/operations.js";

/** A line has one point along y. The point at half of each count, rounded down, is the origin. */
export interface Grid {
  readonly points: readonly [number, number];
  readonly spacing: number;
}

export type Axis = 0 | 1;
export type Field = (x: number, y: number) => number;
/** Returns a new field, and leaves its argument alone. */
export type Operator = (psi: Float64Array) => Float64Array;

/** Up to this length, one matrix product for all lines is faster than an FFT of each. */
const DENSE_LENGTH = 128;

export function positions({ points, spacing }: Grid, axis: Axis): Float64Array {
  return new Float64Array(points[axis]).map((_, at) => (at - (points[axis] >> 1)) * spacing);
}

/** In the order of the FFT, within [−π, π) over the spacing. */
export function momenta({ points, spacing }: Grid, axis: Axis): Float64Array {
  const count = points[axis];
  return new Float64Array(count).map(
    (_, at) => (2 * Math.PI * (2 * at < count ? at : at - count)) / (count * spacing),
  );
}

function tabulate(xs: Float64Array, ys: Float64Array, field: Field): Float64Array {
  return new Float64Array(xs.length * ys.length).map((_, at) =>
    field(xs[Math.floor(at / ys.length)], ys[at % ys.length]),
  );
}

export function onPositions(grid: Grid, field: Field): Float64Array {
  return tabulate(positions(grid, 0), positions(grid, 1), field);
}

export function onMomenta(grid: Grid, field: Field): Float64Array {
  return tabulate(momenta(grid, 0), momenta(grid, 1), field);
}

/** The real `factors` times ψ, point by point. They repeat for each component of a spinor. */
export function weighted(factors: Float64Array, psi: Float64Array): Float64Array {
  const result = new Float64Array(psi.length);
  for (let at = 0; at < psi.length; at++)
    result[at] = factors[(at >> 1) % factors.length] * psi[at];
  return result;
}

/** Multiplies by exp(i · angle), point by point. */
export function phaseOperator(angles: Float64Array): Operator {
  const [cosines, sines] = [angles.map(Math.cos), angles.map(Math.sin)];
  return (psi) => {
    const result = new Float64Array(psi.length);
    for (let point = 0; point < angles.length; point++) {
      result[2 * point] = cosines[point] * psi[2 * point] - sines[point] * psi[2 * point + 1];
      result[2 * point + 1] = cosines[point] * psi[2 * point + 1] + sines[point] * psi[2 * point];
    }
    return result;
  };
}

/** |ψ|² at each of `points` points, summed over the components of a spinor. */
export function densityOf(psi: Float64Array, points: number): Float64Array {
  const density = new Float64Array(points);
  for (let at = 0; at < psi.length; at++) density[(at >> 1) % points] += psi[at] ** 2;
  return density;
}

/** The norm of a density, and its centre. */
export function densityMoments(grid: Grid, density: Float64Array): Record<string, number> {
  const [xs, ys] = [positions(grid, 0), positions(grid, 1)];
  let [norm, x, y] = [0, 0, 0];
  for (let at = 0; at < density.length; at++) {
    norm += density[at];
    x += density[at] * xs[Math.floor(at / ys.length)];
    y += density[at] * ys[at % ys.length];
  }
  return { norm, x: x / (norm || 1), y: y / (norm || 1) };
}

function onRows(a: Matrix, line: Operator): Matrix {
  const result = zeros(a.rows, a.columns, true);
  for (let start = 0; start < a.data.length; start += 2 * a.columns) {
    result.data.set(line(a.data.subarray(start, start + 2 * a.columns)), start);
  }
  return result;
}

/** A linear map of one line, applied to all lines along an axis. */
function alongAxis({ points }: Grid, axis: Axis, line: Operator): Operator {
  const [rows, columns] = points;
  const length = points[axis];
  const shaped = (data: Float64Array): Matrix => ({ rows, columns, isComplex: true, data });
  if (length > DENSE_LENGTH || points[1 - axis] === 1) {
    if (axis === 1) return (psi) => onRows(shaped(psi), line).data;
    return (psi) => transpose(onRows(transpose(shaped(psi)), line)).data;
  }
  const images = onRows(identity(length, true), line);
  const matrix = transpose(images);
  return (psi) => (axis === 0 ? matmul(matrix, shaped(psi)) : matmul(shaped(psi), images)).data;
}

/** f(p) for the momentum p = −i∂ along one axis. */
export function momentumFunction(grid: Grid, axis: Axis, f: (k: number) => number): Operator {
  const factors = momenta(grid, axis).map((k) => f(k) / grid.points[axis]);
  return alongAxis(grid, axis, (line) => fft(weighted(factors, fft(line, -1)), 1));
}

/** The unitary Fourier transform: to momenta for the sign −1, and back for +1. */
export function fourierTransform(grid: Grid, sign: 1 | -1): Operator {
  const [alongX, alongY] = ([0, 1] as const).map((axis): Operator => {
    if (grid.points[axis] === 1) return (psi) => psi;
    const factor = Float64Array.of(grid.points[axis] ** -0.5);
    return alongAxis(grid, axis, (line) => weighted(factor, fft(line, sign)));
  });
  return (psi) => alongX(alongY(psi));
}

export interface Packet {
  readonly centre: readonly [number, number];
  /** σ of the density, so that ψ ∝ exp(−r²/4σ²). */
  readonly width: number;
  readonly momentum: readonly [number, number];
}

/** A Gaussian with Σ |ψ|² = 1. */
export function gaussianPacket(grid: Grid, { centre, width, momentum }: Packet): Float64Array {
  const envelope = onPositions(grid, (x, y) =>
    Math.exp(-((x - centre[0]) ** 2 + (y - centre[1]) ** 2) / (4 * width ** 2)),
  );
  const length = Math.sqrt(envelope.reduce((sum, value) => sum + value ** 2, 0));
  const real = asPairs(envelope.map((value) => value / length));
  return phaseOperator(onPositions(grid, (x, y) => momentum[0] * x + momentum[1] * y))(real);
}
