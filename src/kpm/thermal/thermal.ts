import { concatenate, sumOf } from "../../linalg/arrays.js";
import type { Scaling } from "../../linalg/krylov/chebyshev.js";
import { type Estimate, jackknife, pieces } from "../../linalg/statistics.js";
import { InputError } from "../../runtime/errors.js";
import { checkValue, POSITIVE } from "../../runtime/options.js";
import { BlockSpace, dimensionOf, type Operator } from "../block-space.js";
import type { LowStates } from "../low-states.js";
import { anyComplex, groundScaling } from "../many-body.js";
import { type TraceMethod, type TraceOptions, trace } from "../trace.js";
import { type Context, runJob } from "../workers.js";
import {
  coolingOrder,
  ctpq,
  ftcp,
  ftlm,
  kpm,
  ltlm,
  MTPQ_HEIGHT,
  mtpq,
  poissonReach,
  STATES_PER_PASS,
  sumsOfPoles,
} from "./thermal-estimators.js";

const ESTIMATORS = { ftcp, kpm, ftlm, ltlm, ctpq, mtpq };
export type ThermalMethod = keyof typeof ESTIMATORS;

export interface ThermalOptions extends Omit<TraceOptions, "realizations"> {
  readonly temperatures: readonly number[];
  /** Default "ftcp". All but "mtpq" are exact up to the noise of the trace. */
  readonly method?: ThermalMethod;
  /** Hermitian. */
  readonly observables?: readonly Operator[];
  /** So many of the lowest states are summed exactly, which removes the noise at low T. */
  readonly exactStates?: number;
}

interface Settings {
  readonly name: ThermalMethod;
  readonly betas: readonly number[];
  readonly groundEnergy: number;
  readonly observables: readonly Operator[];
  readonly excluded: readonly Float64Array[];
}

/** Beyond this many bandwidths per temperature, the series and the Lanczos matrices grow unwieldy. */
const MAX_BETA_WIDTH = 1e5;

export function checkTemperature(temperature: number, { radius }: Scaling, key: string): void {
  checkValue(key, temperature, POSITIVE);
  const lowest = (2 * radius) / MAX_BETA_WIDTH;
  if (temperature >= lowest) return;
  const problem = `T = ${temperature} is below 1/${MAX_BETA_WIDTH} of the bandwidth`;
  throw new InputError(key, problem, `Give at least ${(1.01 * lowest).toPrecision(3)}`);
}

function productsOf({ name, betas }: Settings, scaling: Scaling): number {
  const coldest = Math.max(...betas);
  const steps = betas.map((beta, at) => coolingOrder(scaling, (beta - (betas[at - 1] ?? 0)) / 2));
  return {
    ftcp: sumOf(steps),
    kpm: coolingOrder(scaling, coldest),
    ftlm: coolingOrder(scaling, coldest),
    ltlm: coolingOrder(scaling, coldest / 2) * (1 + Math.ceil(betas.length / STATES_PER_PASS)),
    ctpq: poissonReach(2 * scaling.radius * coldest) / 2,
    mtpq: 2 * MTPQ_HEIGHT * scaling.radius * coldest,
  }[name];
}

export const method: TraceMethod<Settings> = {
  moduleUrl: import.meta.url,
  needs(settings, scaling) {
    const { name, observables, excluded } = settings;
    const bras = name === "kpm" || name === "ftlm" ? observables.length : 0;
    const blocks = 3 + bras + (name === "ltlm" ? STATES_PER_PASS : 0);
    const isComplex = anyComplex(observables);
    return { products: productsOf(settings, scaling), blocks: blocks + excluded.length, isComplex };
  },
  prepare(expansion, { name, betas, groundEnergy, ...settings }) {
    const { space } = expansion;
    const observables = settings.observables.map((observable) => space.load(observable));
    const excluded = settings.excluded.map((vector) => space.repeated(vector));
    return {
      measure(start) {
        for (const state of excluded) space.project(state, start);
        return ESTIMATORS[name]({ ...expansion, betas, groundEnergy, observables }, start);
      },
    };
  },
};

/** ⟨ψ|A|ψ⟩ for each operator, over the states. */
export function expectationValues(input: {
  operators: readonly Operator[];
  vectors: readonly Float64Array[];
}): Float64Array[] {
  return input.operators.map((operator) => {
    const space = new BlockSpace(dimensionOf(operator), 1, true);
    const [apply, scratch] = [space.load(operator), space.allocate()];
    return Float64Array.from(input.vectors, (vector) => {
      const state = space.repeated(vector);
      space.release(state);
      return apply(state, scratch).overlaps[0];
    });
  });
}

async function exactSums(
  settings: Settings,
  low: LowStates,
  context: Context,
): Promise<Float64Array> {
  const { observables: operators, excluded: vectors } = settings;
  const values =
    vectors.length === 0
      ? operators.map(() => new Float64Array(0))
      : await runJob(import.meta.url, expectationValues, { operators, vectors }, context);
  const energies = Float64Array.from(low.energies.slice(0, vectors.length));
  return sumsOfPoles(settings, energies, [energies.map(() => 1), ...values]);
}

/** Each over the temperatures as they were given, and for the whole system. */
export interface Thermodynamics {
  readonly groundEnergy: number;
  readonly energy: Estimate;
  readonly specificHeat: Estimate;
  readonly entropy: Estimate;
  readonly observables: Estimate[];
}

/** Canonical averages without eigenstates, as ratios of sums over random vectors. */
export async function thermalAverages(
  hamiltonian: Operator,
  options: ThermalOptions,
  context: Context = {},
): Promise<Thermodynamics> {
  const { temperatures, method: name = "ftcp", observables = [], exactStates = 0 } = options;
  for (const temperature of temperatures) checkValue("temperatures", temperature, POSITIVE);
  const { scaling, groundEnergy, low } = await groundScaling(hamiltonian, exactStates, context);
  checkTemperature(Math.min(...temperatures), scaling, "temperatures");
  const betas = [...new Set(temperatures)].map((value) => 1 / value).sort((a, b) => a - b);
  const settings = { name, betas, groundEnergy, observables, excluded: low.vectors };
  const exact = await exactSums(settings, low, context);
  const problem = { ...options, system: hamiltonian, scaling, settings };
  const size = 3 + observables.length;
  const all = jackknife(await trace(method, problem, context), (mean) => {
    const sums = mean.map((value, at) => dimensionOf(hamiltonian) * value + exact[at]);
    const rows = temperatures.map((temperature) => {
      const first = size * betas.indexOf(1 / temperature);
      const [weight, ...rest] = sums.subarray(first, first + size);
      const [energy, square, ...others] = rest.map((sum) => sum / weight);
      const heat = (square - energy ** 2) / temperature ** 2;
      return [groundEnergy + energy, heat, Math.log(weight) + energy / temperature, ...others];
    });
    return concatenate(rows[0].map((_, quantity) => rows.map((row) => row[quantity])));
  });
  const [energy, specificHeat, entropy, ...others] = pieces(all, temperatures.length);
  return { groundEnergy, energy, specificHeat, entropy, observables: others };
}
