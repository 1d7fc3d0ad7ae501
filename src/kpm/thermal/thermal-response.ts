import { evolutionCoefficients, type Scaling } from "../../linalg/krylov/chebyshev.js";
import { type Estimate, jackknife, pieces } from "../../linalg/statistics.js";
import { checkValue, POSITIVE } from "../../runtime/options.js";
import type { Block, Operator } from "../block-space.js";
import { type Clock, clockOf, Leapfrog } from "../leapfrog.js";
import { groundScaling } from "../many-body.js";
import { checkMoments } from "../projector.js";
import { applied, type Expansion, perColumn, propagator } from "../recursion.js";
import { type TraceMethod, type TraceOptions, trace } from "../trace.js";
import type { Context } from "../workers.js";
import { checkTemperature } from "./thermal.js";
import { cool } from "./thermal-estimators.js";

export interface ResponseOptions extends Omit<TraceOptions, "realizations"> {
  readonly temperature: number;
  /** η, the standard deviation of each Gaussian line. */
  readonly resolution: number;
  readonly frequencies: readonly number[];
  /** Default "chebyshev", which is exact. Leapfrog errs by the square of its step. */
  readonly propagator?: "chebyshev" | "leapfrog";
  /** Of the leapfrog. Default: a tenth of its stable limit. */
  readonly timeStep?: number;
  /** Between the samples of g(t). By default the longest that aliases nothing. */
  readonly interval?: number;
}

interface Settings {
  readonly operator: Operator;
  readonly groundEnergy: number;
  readonly beta: number;
  readonly interval: number;
  readonly samples: number;
  /** Of one interval, for leapfrog. */
  readonly clock?: Clock;
}

/** At t = 5/η the Gaussian window has fallen to 4e-6. */
const WINDOW_WIDTHS = 5;

/** The state at t = 0 and after each further interval, up to a phase. Uses up `start`. */
function* history(expansion: Expansion, settings: Settings, start: Block): Generator<Block, void> {
  const { clock, interval, samples } = settings;
  const leapfrog = clock && new Leapfrog(expansion, clock, start);
  const advance = propagator(expansion, interval);
  let state = start;
  for (let sample = 1; sample < samples; sample++) {
    yield state;
    for (let step = 0; step < (clock?.steps ?? 0); step++) leapfrog?.advance();
    state = leapfrog ? leapfrog.current : advance(state);
  }
  yield state;
  expansion.space.release(leapfrog ? leapfrog.finish() : state);
}

export const method: TraceMethod<Settings> = {
  moduleUrl: import.meta.url,
  needs({ clock, interval, samples }, scaling) {
    const each = clock?.steps ?? evolutionCoefficients(scaling, interval).length;
    return { products: 2 * samples * each, blocks: 6, isComplex: true };
  },
  prepare(expansion, settings) {
    const { space } = expansion;
    const [operator, scratch] = [space.load(settings.operator), space.allocate()];
    return {
      // A record is ⟨B|B⟩, then Re ⟨C(t)|A|B(t)⟩ and its imaginary part, for C = A B.
      measure(start) {
        const { groundEnergy, beta, samples } = settings;
        const records = perColumn(space, 1 + 2 * samples);
        const cooled = cool(expansion, groundEnergy, start, beta / 2);
        const weights = space.dot(cooled, cooled).re;
        const excited = history(expansion, settings, applied(space, operator, cooled));
        let sample = 0;
        for (const state of history(expansion, settings, cooled)) {
          operator(state, scratch);
          const { re, im } = space.dot(excited.next().value as Block, scratch);
          sample++;
          for (const [column, record] of records.entries()) {
            record[0] = weights[column];
            record[sample] = re[column];
            record[samples + sample] = im[column];
          }
        }
        excited.next();
        return records;
      },
    };
  },
};

export interface ThermalResponse {
  readonly groundEnergy: number;
  readonly times: Float64Array;
  /** The real and the imaginary part of g(t) = ⟨A† A(t)⟩. */
  readonly correlator: Estimate[];
  /** S(ω) = Σ p_n |⟨m|A|n⟩|² δ(ω − E_m + E_n), over the frequencies. */
  readonly spectrum: Estimate;
  /** χ″(ω) = π (1 − e^(−βω)) S(ω). It is 0 where ω < 0, since the factor magnifies the noise there. */
  readonly susceptibility: Estimate;
}

function samplingOf(scaling: Scaling, options: ResponseOptions): [interval: number, count: number] {
  const { resolution, frequencies } = options;
  checkValue("resolution", resolution, POSITIVE);
  const highest = frequencies.reduce((max, omega) => Math.max(max, Math.abs(omega)), 0);
  const { interval = (2 * Math.PI) / (2 * scaling.radius + highest + 6 * resolution) } = options;
  return [interval, checkMoments(1 + Math.ceil(WINDOW_WIDTHS / (resolution * interval)))];
}

/** Linear response at T > 0 by Boltzmann-weighted time evolution (Iitaka and Ebisuzaki 2003). */
export async function thermalResponse(
  hamiltonian: Operator,
  operator: Operator,
  options: ResponseOptions,
  context: Context = {},
): Promise<ThermalResponse> {
  const { temperature, resolution, frequencies, timeStep: step } = options;
  const { scaling, groundEnergy } = await groundScaling(hamiltonian, 0, context);
  checkTemperature(temperature, scaling, "temperature");
  const [interval, samples] = samplingOf(scaling, options);
  const timing = { centre: groundEnergy, time: interval, step };
  const clock = options.propagator === "leapfrog" ? clockOf(scaling, timing, 0.1) : undefined;
  const settings = { operator, groundEnergy, beta: 1 / temperature, interval, samples, clock };
  const bins = await trace(method, { ...options, system: hamiltonian, scaling, settings }, context);

  const times = Float64Array.from({ length: samples }, (_, sample) => sample * interval);
  const window = times.map(
    (time) => (time ? interval : interval / 2) * Math.exp(-((resolution * time) ** 2) / 2),
  );
  // The transform is linear, so that each bin needs it once.
  const transformed = bins.map(({ count, sum }) => {
    const values = frequencies.map((omega) => {
      let total = 0;
      for (const [at, time] of times.entries()) {
        const [re, im] = [sum[1 + at], sum[1 + samples + at]];
        total += window[at] * (re * Math.cos(omega * time) + im * Math.sin(omega * time));
      }
      return total / Math.PI;
    });
    return { count, sum: Float64Array.from([sum[0], ...values]) };
  });
  const ratio = (mean: Float64Array): Float64Array => mean.slice(1).map((sum) => sum / mean[0]);
  const balance = frequencies.map(
    (omega) => -Math.PI * Math.expm1(-Math.max(omega, 0) / temperature),
  );
  return {
    groundEnergy,
    times,
    correlator: pieces(jackknife(bins, ratio), samples),
    spectrum: jackknife(transformed, ratio),
    susceptibility: jackknife(transformed, (mean) => ratio(mean).map((s, at) => s * balance[at])),
  };
}
