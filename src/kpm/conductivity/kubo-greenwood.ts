import { type Sample, sampleVolume } from "../../lattice/sample/sample.js";
import { concatenate } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { evolutionCoefficients, type Scaling } from "../../linalg/krylov/chebyshev.js";
import { type Estimate, jackknife, pieces } from "../../linalg/statistics.js";
import { COUNT, checkValue, POSITIVE } from "../../runtime/options.js";
import type { Block, BlockOperator } from "../block-space.js";
import { type BoundsOptions, scalingFor } from "../bounds.js";
import {
  checkMoments,
  MAX_MOMENTS,
  type Projector,
  projectedDensity,
  projectorMoments,
  projectorOf,
  projectorProducts,
  type ResolutionOptions,
} from "../projector.js";
import { applied, chebyshevTerms, type Expansion, propagator } from "../recursion.js";
import { type TraceMethod, type TraceOptions, trace } from "../trace.js";
import type { Context } from "../workers.js";
import { conductivityUnit, loadCommutator } from "./moment-table.js";

export interface DiffusionOptions extends ResolutionOptions, TraceOptions, BoundsOptions {
  /** Of the velocity, or the mean square displacement. */
  readonly correlator: "autocorrelation" | "displacement";
  readonly series?: Projector["series"];
  /** The Cartesian axis of the transport. Default 0. */
  readonly axis?: number;
  readonly energies: readonly number[];
  readonly timeStep: number;
  readonly steps: number;
}

interface Settings extends Pick<DiffusionOptions, "correlator" | "timeStep" | "steps"> {
  readonly axis: number;
  readonly energies: Float64Array;
  readonly projector: Projector;
}

/**
 * U r and [X, U] r for U = exp(−iH · time), from [X, T_m] = 2[X, H′]T_{m−1} + 2H′[X, T_{m−1}] −
 * [X, T_{m−2}] (Fan et al. 2014, Eqs. 36–41). X itself, which a torus lacks, never acts. Uses up r.
 */
export function evolveWithDisplacement(
  expansion: Expansion,
  commutator: BlockOperator,
  start: Block,
  time: number,
): [evolved: Block, displaced: Block] {
  const { space, hamiltonian, scaling } = expansion;
  const coefficients = evolutionCoefficients(scaling, time);
  const [evolved, displaced] = [space.allocate(), space.allocate()];
  let [current, other] = [space.allocate(), space.allocate()];
  for (const { order, block } of chebyshevTerms(expansion, start, coefficients.length)) {
    space.combine(coefficients[order], block, 1, evolved);
    space.combine(coefficients[order], current, 1, displaced);
    const factor = (order === 0 ? 1 : 2) / scaling.radius;
    hamiltonian(current, other, factor, scaling.centre, -1);
    commutator(block, other, -factor, 0, 1);
    [current, other] = [other, current];
  }
  space.release(current, other);
  return [evolved, displaced];
}

/** Measures ⟨a|δ(E − H)|b⟩ for each column, over the energies, and leaves the blocks alone. */
function spectralProducts(
  expansion: Expansion,
  { projector, energies }: Settings,
): { square(a: Block): Float64Array[]; cross(a: Block, b: Block): Float64Array[] } {
  const { space, scaling } = expansion;
  function ofSum(a: Block, factor: number, b: Block): Float64Array[] {
    const sum = space.copy(a);
    space.combine(factor, b, 1, sum);
    return projectorMoments(expansion, projector, sum).map((moments) =>
      projectedDensity(projector, scaling, moments, energies),
    );
  }
  return {
    square: (a) => ofSum(a, 0, a),
    // The real part, from two diagonal elements: these get two moments from each product.
    cross(a, b) {
      const minus = ofSum(a, -1, b);
      return ofSum(a, 1, b).map((plus, column) =>
        plus.map((value, index) => (value - minus[column][index]) / 4),
      );
    },
  };
}

/** ρ, then ρ C_vv at t = 0, Δt, … */
function* autocorrelation(
  expansion: Expansion,
  settings: Settings,
  commutator: BlockOperator,
  start: Block,
): Generator<Float64Array[]> {
  const { space } = expansion;
  const { square, cross } = spectralProducts(expansion, settings);
  const advance = propagator(expansion, settings.timeStep);
  yield square(start);
  let [state, current] = [start, applied(space, commutator, start)];
  for (let step = 0; step <= settings.steps; step++) {
    if (step > 0) [state, current] = [advance(state), advance(current)];
    const later = applied(space, commutator, state);
    yield cross(later, current);
    space.release(later);
  }
  space.release(state, current);
}

/** ρ, then ρ ΔX² and half its derivative at t = Δt, 2Δt, … */
function* displacement(
  expansion: Expansion,
  settings: Settings,
  commutator: BlockOperator,
  start: Block,
): Generator<Float64Array[]> {
  const { space } = expansion;
  const { square, cross } = spectralProducts(expansion, settings);
  const advance = propagator(expansion, settings.timeStep);
  yield square(start);
  let [state, total] = [start, space.allocate()];
  for (let step = 1; step <= settings.steps; step++) {
    const [evolved, added] = evolveWithDisplacement(
      expansion,
      commutator,
      state,
      settings.timeStep,
    );
    if (step > 1) total = advance(total);
    space.combine(1, added, 1, total);
    state = evolved;
    yield square(total);
    // d/dt [X, U] r = v U r − iH [X, U] r, and the second term drops out of the square.
    const moved = applied(space, commutator, state);
    space.combine(C.complex(0, 1), moved, 0, added);
    yield cross(total, added);
    space.release(added, moved);
  }
  space.release(state, total);
}

export const method: TraceMethod<Settings> = {
  moduleUrl: import.meta.url,
  needs({ correlator, projector, steps, timeStep }, scaling) {
    const each = projectorProducts(projector) + evolutionCoefficients(scaling, timeStep).length;
    const products = steps * each * (correlator === "displacement" ? 3 : 2);
    return { products, blocks: 8, isComplex: true };
  },
  prepare(expansion, settings, system) {
    const commutator = loadCommutator(expansion.space, system, settings.axis);
    const rowsOf = settings.correlator === "displacement" ? displacement : autocorrelation;
    return {
      measure(start) {
        const rows = [...rowsOf(expansion, settings, commutator, start)];
        return rows[0].map((_, column) => concatenate(rows.map((row) => row[column])));
      },
    };
  },
};

/** For one energy, from its column of the record: curves over the times, by name. */
function curvesOf(
  [density, ...rows]: number[],
  { correlator, timeStep, axis }: Settings,
  sample: Sample,
): Record<string, number[]> {
  const unit = conductivityUnit(sample);
  const perState = (value: number): number => (density > 0 ? value / density : 0);
  if (correlator === "autocorrelation") {
    let integral = 0;
    const conductivity = rows.map((value, step) => {
      if (step > 0) integral += (timeStep * (value + rows[step - 1])) / 2;
      return unit * integral;
    });
    return { conductivity, autocorrelation: rows.map(perState) };
  }
  const squares = [0, ...rows.filter((_, index) => index % 2 === 0)];
  const conductivity = [0, ...rows.filter((_, index) => index % 2 === 1)].map((x) => unit * x);
  const length = squares.map((square) => 2 * Math.sqrt(Math.max(0, perState(square))));
  const extents = sample.cell.vectors.map((vector, at) => sample.size[at] * Math.abs(vector[axis]));
  const section = sampleVolume(sample) / (extents[axis] || Math.max(...extents));
  return {
    conductivity,
    displacement: squares.map(perState),
    quotient: squares.map((square, step) => step && (unit * square) / (2 * step * timeStep)),
    length,
    conductance: length.map((size, step) => size && (section * conductivity[step]) / size),
  };
}

export interface Diffusion {
  readonly scaling: Scaling;
  readonly projector: Projector;
  /** From 0. */
  readonly times: Float64Array;
  /** Per state, over the energies. */
  readonly density: Estimate;
  /**
   * For each energy, over the times. `conductivity` is ρ ∫ C_vv dt or (ρ/2) dΔX²/dt, in e²/h for one
   * spin. The first comes with `autocorrelation`; the second with `displacement` ΔX², `quotient`
   * ρ ΔX²/2t, `length` L = 2√ΔX², and `conductance` σ · cross-section/L.
   */
  readonly curves: Record<string, Estimate[]>;
}

/** The T = 0 Kubo–Greenwood conductivity against the correlation time (Fan et al. 2014). */
export async function kuboGreenwood(
  sample: Sample,
  options: DiffusionOptions,
  context: Context = {},
): Promise<Diffusion> {
  const { correlator, timeStep, steps, axis = 0 } = options;
  checkValue("timeStep", timeStep, POSITIVE);
  checkValue("steps", steps, COUNT);
  const scaling = await scalingFor(sample, options, context);
  checkMoments(Math.ceil(scaling.radius * timeStep), MAX_MOMENTS, "kpm.time_step");
  const projector = projectorOf(options, scaling, options.series);
  const energies = Float64Array.from(options.energies);
  const settings = { correlator, timeStep, steps, axis, energies, projector };
  const bins = await trace(method, { ...options, system: sample, scaling, settings }, context);
  const byEnergy = (mean: Float64Array): Record<string, number[]>[] =>
    options.energies.map((_, energy) => {
      const rows = { length: mean.length / energies.length };
      const column = Array.from(rows, (_, row) => mean[row * energies.length + energy]);
      return curvesOf(column, settings, sample);
    });
  const curves = Object.keys(byEnergy(bins[0].sum)[0]).map((name) => {
    const all = jackknife(bins, (mean) => concatenate(byEnergy(mean).map((own) => own[name])));
    return [name, pieces(all, steps + 1)];
  });
  return {
    scaling,
    projector,
    times: Float64Array.from({ length: steps + 1 }, (_, step) => step * timeStep),
    density: jackknife(bins, (mean) => mean.slice(0, energies.length)),
    curves: Object.fromEntries(curves),
  };
}
