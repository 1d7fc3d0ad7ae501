import { seriesCoefficients } from "../../gf/chebyshev/spectrum.js";
import type { Sample } from "../../lattice/sample/sample.js";
import * as C from "../../linalg/complex.js";
import { leastSquares } from "../../linalg/dense/factorize.js";
import { fromRows } from "../../linalg/dense/matrix.js";
import type { Scaling } from "../../linalg/krylov/chebyshev.js";
import { type Estimate, jackknife } from "../../linalg/statistics.js";
import { InputError } from "../../runtime/errors.js";
import { checkValue, POSITIVE } from "../../runtime/options.js";
import type { Block, BlockOperator } from "../block-space.js";
import { scalingFor } from "../bounds.js";
import { type OscillatorOptions, oscillatorClock } from "../forced-oscillator.js";
import { type Clock, Leapfrog } from "../leapfrog.js";
import { fermi } from "../occupation.js";
import { checkMoments } from "../projector.js";
import { applySeries, type Expansion, perColumn } from "../recursion.js";
import { type TraceMethod, type TraceOptions, trace } from "../trace.js";
import type { Context } from "../workers.js";
import { type Component, conductivityUnit, loadCommutator } from "./moment-table.js";

export interface AbsorptionOptions extends OscillatorOptions, TraceOptions {
  readonly fermiEnergy: number;
  readonly frequencies: readonly number[];
  readonly component?: Component;
  /** Whether occupied final states are left out. Default true; Nakayama and Shima keep them. */
  readonly pauliBlocking?: boolean;
  /** The temperature that rounds the Fermi edges. Default: a sixteenth of the resolution. */
  readonly edge?: number;
}

interface Settings
  extends Required<Pick<AbsorptionOptions, "component" | "pauliBlocking" | "edge">> {
  readonly frequencies: readonly number[];
  /** Centred at the Fermi energy. */
  readonly clock: Clock;
}

/**
 * a_α(t) under the forces v_α e^(−i(H + ω)t) |start⟩, up to a common phase. For an eigenstate these
 * are the forces of Nakayama and Shima (1998), Eqs. 8–9. Uses up `start`.
 */
export function driveTransitions(
  expansion: Expansion,
  clock: Clock,
  velocities: readonly BlockOperator[],
  start: Block,
  omega: number,
): Block[] {
  const { space } = expansion;
  const state = new Leapfrog(expansion, clock, start);
  const oscillators = velocities.map(() => new Leapfrog(expansion, clock, space.allocate()));
  const force = space.allocate();
  for (let step = 0; step < clock.steps; step++) {
    for (const [index, velocity] of velocities.entries()) {
      velocity(state.current, force);
      oscillators[index].advance(force, C.exp(C.complex(0, -omega * step * clock.step)));
    }
    state.advance();
  }
  space.release(force, state.finish());
  return oscillators.map((oscillator) => oscillator.finish());
}

/** √f has branch points at ±iπT, which sets how fast its series converges: here to 1e-5. */
function windowOrder({ radius }: Scaling, edge: number): number {
  return Math.ceil((11.5 * radius) / (Math.PI * edge));
}

export const method: TraceMethod<Settings> = {
  moduleUrl: import.meta.url,
  needs({ frequencies, clock, edge }, scaling) {
    const products = 2 * frequencies.length * (clock.steps + windowOrder(scaling, edge));
    return { products, blocks: 10, isComplex: true };
  },
  prepare(expansion, { component, frequencies, clock, edge, pauliBlocking }, system) {
    const { space, scaling } = expansion;
    const velocities = [...new Set(component)].map((axis) => loadCommutator(space, system, axis));
    const occupied = (energy: number): number => fermi(energy - clock.centre, edge);
    const rootOf = (f: (energy: number) => number): Float64Array =>
      seriesCoefficients(scaling, (energy) => Math.sqrt(f(energy)), windowOrder(scaling, edge));
    const empty = rootOf((energy) => fermi(clock.centre - energy, edge));
    const windows = frequencies.map((omega) =>
      rootOf((energy) => occupied(energy) * fermi(clock.centre - omega - energy, edge)),
    );
    return {
      measure(start) {
        const records = perColumn(space, frequencies.length);
        for (const [index, omega] of frequencies.entries()) {
          const initial = applySeries(expansion, space.copy(start), windows[index]);
          const responses = driveTransitions(expansion, clock, velocities, initial, omega).map(
            (response) => (pauliBlocking ? applySeries(expansion, response, empty) : response),
          );
          const { re } = space.dot(responses[0], responses[responses.length - 1]);
          for (const [column, resonance] of re.entries()) {
            records[column][index] = (2 * resonance) / (omega * clock.step * clock.steps);
          }
          space.release(...responses);
        }
        space.release(start);
        return records;
      },
    };
  },
};

/**
 * The absorptive σ_αβ(ω) at T = 0, in e²/h for one spin (Nakayama and Shima 1998, Eqs. 26–27).
 * Random vectors within [E_F − ω, E_F] replace the eigenstates there, which keeps the cost linear
 * in the size.
 */
export async function oscillatorConductivity(
  sample: Sample,
  options: AbsorptionOptions,
  context: Context = {},
): Promise<{ scaling: Scaling; conductivity: Estimate }> {
  const { frequencies, component = [0, 0], pauliBlocking = true } = options;
  const { edge = options.resolution / 16 } = options;
  for (const omega of frequencies) checkValue("frequencies", omega, POSITIVE);
  const scaling = await scalingFor(sample, options, context);
  const clock = oscillatorClock(scaling, options.fermiEnergy, options);
  checkMoments(windowOrder(scaling, edge));
  const settings = { frequencies, component, pauliBlocking, edge, clock };
  const bins = await trace(method, { ...options, system: sample, scaling, settings }, context);
  const unit = conductivityUnit(sample);
  return { scaling, conductivity: jackknife(bins, (mean) => mean.map((value) => unit * value)) };
}

/**
 * The exponent δ that collapses data onto value = t^(−δ) G(ωt) (Nakayama and Shima 1998, Eqs.
 * 36–37), by least squares with ln G a cubic in ln ωt. The data must hold several times and several
 * frequencies.
 */
export function finiteTimeExponent(
  data: readonly { readonly time: number; readonly frequency: number; readonly value: number }[],
): number {
  const kinds = (key: "time" | "frequency"): number => new Set(data.map((row) => row[key])).size;
  const isPositive = data.every((row) => Math.min(row.time, row.frequency, row.value) > 0);
  if (data.length < 6 || kinds("time") < 2 || kinds("frequency") < 2 || !isPositive) {
    const remedy = "Give at least six positive values, at two or more times and frequencies";
    throw new InputError("data", "they do not fix an exponent", remedy);
  }
  const design = data.map(({ time, frequency }) => [
    -Math.log(time),
    ...[0, 1, 2, 3].map((power) => Math.log(frequency * time) ** power),
  ]);
  const values = data.map(({ value }) => [Math.log(value)]);
  return leastSquares(fromRows(design), fromRows(values)).data[0];
}
