import { leastSquares } from "../../linalg/dense/factorize.js";
import { fromRows } from "../../linalg/dense/matrix.js";
import { CHARGE_SQUARED_OVER_EPSILON } from "../../models/constants.js";
import { NumericalError } from "../../runtime/errors.js";
import type { DiodeModel } from "./model.js";

/** Of the potential, in units of k_B T. */
const TOLERANCE = 1e-6;
const MAX_ITERATIONS = 300;
const HISTORY = 6;

/** Newton's step for ε V″ = e²(N_D − n), with the response dn/dV of a uniform electron gas. */
function newtonStep(
  model: DiodeModel,
  potential: Float64Array,
  density: Float64Array,
): Float64Array {
  const { spacing, donors, thermalEnergy, diode } = model;
  const coupling = (CHARGE_SQUARED_OVER_EPSILON * spacing ** 2) / diode.permittivity;
  const last = potential.length - 1;
  const [step, follows] = [new Float64Array(last + 1), new Float64Array(last + 1)];
  for (let at = 1; at < last; at++) {
    const n = Math.max(density[at], 0);
    const response = n / Math.hypot(thermalEnergy, (2 / 3) * model.degenerateLevel(n));
    const curvature = potential[at - 1] - 2 * potential[at] + potential[at + 1];
    follows[at] = 1 / (2 + coupling * response - follows[at - 1]);
    step[at] = (curvature - coupling * (donors[at] - density[at]) + step[at - 1]) * follows[at];
  }
  for (let at = last - 1; at > 0; at--) step[at] += follows[at] * step[at + 1];
  return step;
}

interface Trial {
  readonly target: Float64Array;
  readonly step: Float64Array;
}

/** Anderson's mixing: the combination of the trials whose steps cancel best. */
function extrapolated(trials: readonly Trial[]): Float64Array {
  const [newest, ...older] = trials;
  if (older.length === 0) return newest.target;
  const changes = Array.from(newest.step, (value, at) => older.map(({ step }) => value - step[at]));
  const wanted = fromRows(Array.from(newest.step, (value) => [value]));
  const shares = leastSquares(fromRows(changes), wanted, 1e-8).data;
  return newest.target.map((value, at) =>
    older.reduce((sum, { target }, index) => sum + shares[index] * (target[at] - value), value),
  );
}

/** The potential, with the ends of `guess`, that the electrons within it give rise to. */
export function selfConsistent<State extends { readonly density: Float64Array }>(
  model: DiodeModel,
  guess: Float64Array,
  electronsIn: (potential: Float64Array) => State,
): State {
  const { thermalEnergy } = model;
  let potential = guess;
  let trials: Trial[] = [];
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const state = electronsIn(potential);
    const step = newtonStep(model, potential, state.density);
    const size = Math.max(...step.map(Math.abs)) / thermalEnergy;
    if (size < TOLERANCE) return state;
    // The density is exponential in V, so long steps are shortened and not extrapolated from.
    const damping = size > 1 ? (1 + Math.log(size)) / size : 1;
    const target = potential.map((value, at) => value + damping * step[at]);
    trials = [{ target, step }, ...(size > 0.3 ? [] : trials.slice(0, HISTORY))];
    const next = extrapolated(trials);
    // A move against the step heads for a solution that is unstable, or has just vanished.
    const progress = step.reduce((sum, value, at) => sum + value * (next[at] - potential[at]), 0);
    if (progress <= 0) trials = [];
    potential = progress > 0 ? next : target;
  }
  throw new NumericalError(
    "Poisson's equation did not converge. Try a smaller bias, or more time steps.",
  );
}
