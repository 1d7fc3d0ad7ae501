import * as C from "../linalg/complex.js";
import type { Scaling } from "../linalg/krylov/chebyshev.js";
import { type Estimate, jackknife } from "../linalg/statistics.js";
import type { JobContext } from "../runtime/executor.js";
import { checkValue, POSITIVE } from "../runtime/options.js";
import { type Block, BlockSpace, dimensionOf, type Operator } from "./block-space.js";
import { type BoundsOptions, scalingFor } from "./bounds.js";
import { type Clock, clockOf, Leapfrog } from "./leapfrog.js";
import { checkMoments } from "./projector.js";
import { type Expansion, perColumn } from "./recursion.js";
import { normalize, startBlock } from "./start-vectors.js";
import type { System } from "./system.js";
import { type TraceMethod, type TraceOptions, trace } from "./trace.js";
import { type Context, reporting, runJob } from "./workers.js";

export interface OscillatorOptions extends BoundsOptions {
  /** ΔΩ = 4π/t, the width between the zeros of the resonance after a time t. */
  readonly resolution: number;
  /** Of the leapfrog: half the τ of Nakayama and Shima (1998). */
  readonly timeStep?: number;
}

/** The resonance lies at the centre of the clock, where even long steps shift no frequency. */
const STEP_FRACTION = 0.7;

export function oscillatorClock(
  scaling: Scaling,
  centre: number,
  options: OscillatorOptions,
): Clock {
  checkValue("resolution", options.resolution, POSITIVE);
  const time = (4 * Math.PI) / options.resolution;
  return clockOf(scaling, { centre, time, step: options.timeStep }, STEP_FRACTION);
}

/**
 * a(t) up to a phase, for i da/dt = Ha − (F/2) e^(−iΩt) with a(0) = 0 and Ω at the clock's centre.
 * ⟨a|a⟩ = Σ |⟨λ|F⟩|² sin²((E_λ − Ω)t/2)/(E_λ − Ω)² is the resonance function (Nakayama and Shima
 * 1998, Eq. 14).
 */
export function driveAtResonance(expansion: Expansion, clock: Clock, force: Block): Block {
  const oscillator = new Leapfrog(expansion, clock, expansion.space.allocate());
  let phase = C.complex(1);
  for (let step = 0; step < clock.steps; step++) {
    oscillator.advance(force, phase);
    phase = C.complex(-phase.im, phase.re);
  }
  return oscillator.finish();
}

export const method: TraceMethod<readonly Clock[]> = {
  moduleUrl: import.meta.url,
  needs(clocks) {
    const products = clocks.reduce((sum, { steps }) => sum + steps, 0);
    return { products, blocks: 5, isComplex: true };
  },
  prepare: (expansion, clocks) => ({
    measure(force) {
      const { space } = expansion;
      const records = perColumn(space, clocks.length);
      for (const [index, clock] of clocks.entries()) {
        const response = driveAtResonance(expansion, clock, force);
        for (const [column, norm] of space.dot(response, response).re.entries()) {
          records[column][index] = (2 * norm) / (Math.PI * clock.step * clock.steps);
        }
        space.release(response);
      }
      space.release(force);
      return records;
    },
  }),
};

/** The density of states from the absorption under random forces: one run for each energy. */
export async function oscillatorDensity(
  system: System,
  options: OscillatorOptions & TraceOptions & { readonly energies?: ArrayLike<number> },
  context: Context = {},
): Promise<{ scaling: Scaling; energies: Float64Array; density: Estimate }> {
  const scaling = await scalingFor(system, options, context);
  checkValue("resolution", options.resolution, POSITIVE);
  // At half the resolution, the sum over the points counts every level once.
  const spacing = options.resolution / 2;
  const half = checkMoments(Math.ceil(scaling.radius / spacing)) + 4;
  const energies = Float64Array.from(
    options.energies ??
      Array.from({ length: 2 * half + 1 }, (_, index) => scaling.centre + (index - half) * spacing),
  );
  const settings = Array.from(energies, (energy) => oscillatorClock(scaling, energy, options));
  const bins = await trace(method, { ...options, system, scaling, settings }, context);
  return { scaling, energies, density: jackknife(bins) };
}

export interface InteriorState {
  readonly energy: number;
  /** Complex and normalised. */
  readonly vector: Float64Array;
  /** ‖Hψ − Eψ‖ over the radius of the spectrum. */
  readonly residual: number;
  readonly passes: number;
  readonly converged: boolean;
}

const RESIDUAL = 1e-8;
const MAX_PASSES = 200;

export function refineState(
  { hamiltonian, scaling, clock }: { hamiltonian: Operator; scaling: Scaling; clock: Clock },
  job: JobContext,
): InteriorState {
  const space = new BlockSpace(dimensionOf(hamiltonian), 1, true);
  const apply = reporting(space.load(hamiltonian), job, "eigenstate");
  let state = startBlock(space, "generic");
  for (let passes = 1; ; passes++) {
    const force = state;
    state = driveAtResonance({ space, hamiltonian: apply, scaling }, clock, force);
    normalize(space, state);
    const [energy] = apply(state, force).overlaps;
    const residual = Math.sqrt(apply(state, force, 1, energy).norms[0]) / scaling.radius;
    space.release(force);
    const converged = residual <= RESIDUAL;
    if (!converged && passes < MAX_PASSES) continue;
    return { energy, vector: space.column(state, 0), residual, passes, converged };
  }
}

/**
 * The eigenpair nearest an energy, by feeding the response back as the force (Nakayama and Shima
 * 1998, Appendix A). It takes about ten passes if the resolution is a few level spacings.
 */
export async function interiorState(
  hamiltonian: Operator,
  options: OscillatorOptions & { readonly energy: number },
  context: Context = {},
): Promise<InteriorState> {
  const scaling = await scalingFor(hamiltonian, options, context);
  const clock = oscillatorClock(scaling, options.energy, options);
  return runJob(import.meta.url, refineState, { hamiltonian, scaling, clock }, context);
}
