// A k-sum costs too much to be made at every frequency of a mesh. These rules say where it is made.

import { coordinates } from "../../gf/evaluate.js";
import { applyStencil, lagrangeStencil } from "../../gf/interpolation.js";
import type { FrequencyMesh } from "../../gf/mesh.js";
import { largestModulus, range } from "../../linalg/arrays.js";
import { type Summing, together } from "./summing.js";

export interface MeshFunction {
  exact(point: number): Summing<number[]>;
  /** The real and imaginary parts of z and Σ(z), through which alone it depends on the point. */
  argument(point: number): ArrayLike<number>;
  /** It is smooth over this change of the argument. */
  readonly resolution: number;
}

/** Along the imaginary axis, k-sums are made at frequencies this far apart. */
const NODE_RATIO = { resolved: 1.2, unresolved: 1.5 };
const ORDER = { imaginary: 10, real: 4 };
/** Within this fraction of the resolution the function is linear. */
const LINEAR_RANGE = 1e-3;
/** On the real axis: the most points between two k-sums, and the relative error of interpolation. */
const LONGEST_STRIDE = 64;
const REAL_TOLERANCE = 1e-3;

function distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return largestModulus(Array.from(a, (value, at) => value - b[at]));
}

/** Smooth in ln ω, and linear in ω at its lower end. The nodes do not depend on μ. */
function* alongImaginaryAxis(
  mesh: FrequencyMesh,
  { exact, argument, resolution }: MeshFunction,
): Summing<ArrayLike<number>[]> {
  const omegas = coordinates(mesh);
  const nodes = [mesh.size - 1];
  for (let point = mesh.size - 2; point >= 0; point--) {
    const isResolved = mesh.kind === "matsubara" || omegas[point] > resolution / 2;
    const ratio = NODE_RATIO[isResolved ? "resolved" : "unresolved"];
    if (point === 0 || omegas[nodes[0]] / omegas[point - 1] > 1.02 * ratio) nodes.unshift(point);
  }
  const bend = nodes.findIndex(
    (point) => distance(argument(point), argument(0)) > LINEAR_RANGE * resolution,
  );
  const last = nodes[Math.max(0, bend - 1)];
  const summed = nodes.filter((point) => point === 0 || point >= last);
  const values = yield* together(summed.map(exact));
  const [low, high] = [values[0], values[summed.indexOf(last)]];
  const atNode = (point: number): number[] => {
    if (point > last) return values[summed.indexOf(point)];
    const share = point > 0 ? (omegas[point] - omegas[0]) / (omegas[last] - omegas[0]) : 0;
    return low.map((value, at) => value + share * (high[at] - value));
  };
  // ω f(ω) tends to a constant, so its tail is interpolated well.
  const records = Float64Array.from(
    nodes.flatMap((point) => atNode(point).map((value) => value * omegas[point])),
  );
  const logarithms = nodes.map((point) => Math.log(omegas[point]));
  return [...omegas].map((omega) => {
    const stencil = lagrangeStencil(logarithms, Math.log(omega), ORDER.imaginary);
    return applyStencil(stencil, records, low.length).map((value) => value / omega);
  });
}

/** Interpolates between the records at some points of a mesh, whose numbers serve as the coordinate. */
function interpolant(
  nodes: readonly number[],
  recordAt: (point: number) => ArrayLike<number>,
): (point: number) => Float64Array {
  const records = Float64Array.from(nodes.flatMap((point) => Array.from(recordAt(point))));
  return (point) =>
    applyStencil(lagrangeStencil(nodes, point, ORDER.real), records, records.length / nodes.length);
}

/**
 * Intervals are halved until the value in the middle is foreseen. They must also hold no structure of Σ.
 * A band that lies between two nodes shows in the real part at both.
 */
function* alongRealAxis(
  size: number,
  { exact, argument, resolution }: MeshFunction,
): Summing<ArrayLike<number>[]> {
  const known = new Map<number, number[]>();
  const valueAt = (point: number): number[] => known.get(point) as number[];
  function* sumAt(points: readonly number[]): Summing<void> {
    const values = yield* together(points.map(exact));
    for (const [at, point] of points.entries()) known.set(point, values[at]);
  }
  const sortedNodes = (): number[] => [...known.keys()].sort((a, b) => a - b);
  const args = range(size).map(argument);
  let open = range(Math.ceil((size - 1) / LONGEST_STRIDE)).map((at) => [
    at * LONGEST_STRIDE,
    Math.min(size - 1, (at + 1) * LONGEST_STRIDE),
  ]);
  yield* sumAt([...new Set([0, ...open.flat()])]);
  while (open.length > 0) {
    const nodes = sortedNodes();
    const [ofValue, ofArgument] = [valueAt, (point: number) => args[point]].map((recordAt) =>
      interpolant(nodes, recordAt),
    );
    open = open.filter(([from, to]) => to - from > 1);
    yield* sumAt(open.map(([from, to]) => (from + to) >> 1));
    open = open.flatMap(([from, to]) => {
      const middle = (from + to) >> 1;
      const value = valueAt(middle);
      const scale = Math.max(resolution, largestModulus(value));
      const isFine =
        distance(ofValue(middle), value) <= REAL_TOLERANCE * scale &&
        range(to - from, from).every(
          (point) => distance(ofArgument(point), args[point]) <= REAL_TOLERANCE * scale,
        );
      return isFine
        ? []
        : [
            [from, middle],
            [middle, to],
          ];
    });
  }
  return range(size).map(interpolant(sortedNodes(), valueAt));
}

/** The function at every point of the mesh. */
export function onWholeMesh(mesh: FrequencyMesh, f: MeshFunction): Summing<ArrayLike<number>[]> {
  return mesh.kind === "real-frequency" ? alongRealAxis(mesh.size, f) : alongImaginaryAxis(mesh, f);
}
