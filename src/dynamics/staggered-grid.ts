// The Dirac Hamiltonian [[V + m, L], [L†, V − m]], L = −i∂x − ∂y, on the staggered grid of
// Schreilechner and Pötz (2015); ħ = v = 1.
//
// The sites form a grid of half the spacing. The upper component u lives where x + y is even (cell
// corners and centres) and half a step behind in time; the lower one v on the edge midpoints.
// A state is a matrix with one row for each site.
import { columnVector, type Matrix, zeros } from "../linalg/dense/matrix.js";
import { type Grid, gaussianPacket, onPositions, type Packet } from "./grid.js";

export interface StaggeredDirac {
  /** The cells. */
  readonly grid: Grid;
  readonly timeStep: number;
  readonly mass?: (x: number, y: number, time: number) => number;
  readonly potential?: (x: number, y: number, time: number) => number;
}

/** 0 for the sites of u, and 1 for those of v. */
export type Component = 0 | 1;

export function siteGrid({ points, spacing }: Grid): Grid {
  return { points: [2 * points[0], 2 * points[1]], spacing: spacing / 2 };
}

export function componentAt({ points }: Grid, site: number): Component {
  return ((Math.floor(site / (2 * points[1])) + site) % 2) as Component;
}

/** V + m on the sites of u, and V − m on those of v. */
export function siteEnergies(
  { grid, mass, potential }: StaggeredDirac,
  time: number,
): Float64Array {
  const masses = onPositions(siteGrid(grid), (x, y) => mass?.(x, y, time) ?? 0);
  return onPositions(siteGrid(grid), (x, y) => potential?.(x, y, time) ?? 0).map(
    (value, site) => value + (1 - 2 * componentAt(grid, site)) * masses[site],
  );
}

/** L v on the rows of u, and L†u on the rows of v; with `only`, the other rows stay zero. */
export function applyDerivatives(grid: Grid, state: Matrix, only?: Component): Matrix {
  const [columns, rows] = siteGrid(grid).points;
  const result = zeros(state.rows, state.columns, true);
  const { data } = state;
  const length = 2 * state.columns;
  for (let site = 0; site < state.rows; site++) {
    const component = componentAt(grid, site);
    if (only !== undefined && component !== only) continue;
    const [x, y] = [Math.floor(site / rows), site % rows];
    const east = (((x + 1) % columns) * rows + y) * length;
    const west = (((x + columns - 1) % columns) * rows + y) * length;
    const north = (x * rows + ((y + 1) % rows)) * length;
    const south = (x * rows + ((y + rows - 1) % rows)) * length;
    const sign = 2 * component - 1;
    for (let at = 0, to = site * length; at < length; at += 2, to += 2) {
      const dyRe = sign * (data[north + at] - data[south + at]);
      const dyIm = sign * (data[north + at + 1] - data[south + at + 1]);
      result.data[to] = (dyRe + data[east + at + 1] - data[west + at + 1]) / grid.spacing;
      result.data[to + 1] = (dyIm - data[east + at] + data[west + at]) / grid.spacing;
    }
  }
  return result;
}

/** For the complex entry at `at`: f ← [(1 − i h dt/2) f − i dt g] / (1 + i h dt/2). */
export function leap(f: Float64Array, g: Float64Array, at: number, h: number, dt: number): void {
  const angle = (h * dt) / 2;
  const re = f[at] + angle * f[at + 1] + dt * g[at + 1];
  const im = f[at + 1] - angle * f[at] - dt * g[at];
  f[at] = (re + angle * im) / (1 + angle * angle);
  f[at + 1] = (im - angle * re) / (1 + angle * angle);
}

/** K, one step of each column from `time` on: first u, and then v with the new u. */
export function spinorStep(model: StaggeredDirac, time: number, state: Matrix): Matrix {
  const { grid, timeStep } = model;
  const next = { ...state, data: state.data.slice() };
  const length = 2 * state.columns;
  for (const component of [0, 1] as const) {
    const energies = siteEnergies(model, time + (component * timeStep) / 2);
    const { data } = applyDerivatives(grid, next, component);
    for (let site = 0; site < state.rows; site++) {
      if (componentAt(grid, site) !== component) continue;
      for (let at = site * length; at < (site + 1) * length; at += 2) {
        leap(next.data, data, at, energies[site], timeStep);
      }
    }
  }
  return next;
}

/** A Gaussian with the spin of a particle of its momentum and local mass, as one column. */
export function staggeredPacket(model: StaggeredDirac, packet: Packet): Matrix {
  const { grid, mass } = model;
  const data = gaussianPacket(siteGrid(grid), packet);
  const [kx, ky] = packet.momentum;
  const localMass = mass?.(...packet.centre, 0) ?? 0;
  const polar =
    kx === 0 && ky === 0 && localMass === 0
      ? Math.PI / 2
      : Math.atan2(Math.hypot(kx, ky), localMass);
  const azimuth = Math.atan2(ky, kx);
  for (let site = 0; 2 * site < data.length; site++) {
    const isUpper = componentAt(grid, site) === 0;
    const size = Math.SQRT2 * (isUpper ? Math.cos(polar / 2) : Math.sin(polar / 2));
    const [c, s] = isUpper ? [1, 0] : [Math.cos(azimuth), Math.sin(azimuth)];
    const [re, im] = [data[2 * site], data[2 * site + 1]];
    data.set([size * (c * re - s * im), size * (c * im + s * re)], 2 * site);
  }
  return columnVector(data, true);
}

/** Takes u half a step back from t = 0, as the spinor step expects it. */
export function withUpperBehind(model: StaggeredDirac, state: Matrix): Matrix {
  const earlier = spinorStep({ ...model, timeStep: -model.timeStep / 2 }, 0, state).data;
  const data = state.data.map((value, at) =>
    componentAt(model.grid, Math.floor(at / (2 * state.columns))) === 0 ? earlier[at] : value,
  );
  return { ...state, data };
}
