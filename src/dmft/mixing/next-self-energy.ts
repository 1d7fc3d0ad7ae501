import { mapValues, onAxes, subtract } from "../../gf/arithmetic.js";
import { highFrequencyLimit } from "../../gf/evaluate.js";
import type { FrequencyGf } from "../../gf/gf.js";
import { addScaled, largestModulus } from "../../linalg/arrays.js";
import type { SolvedCycle } from "../cycle.js";
import type { ResponseHistory } from "../errors/response.js";
import type { JointSolution } from "../joint-solution.js";
import type { LoopSetup } from "../loop-setup.js";
import { type MixerHistory, type MixingInput, mixAnderson, mixLinearly } from "./anderson.js";
import { anticipateCharge, type ChargeStep, missingCharge, nextChargeStep } from "./charge-mode.js";
import { FIRST_STEP, type SpectrumStep } from "./spectrum-step.js";
import { isVanishing, type WeightHistory, withMottPoles, withWeights } from "./vanishing-metal.js";

/** What the earlier cycles have shown about the way to the fixed point. */
export interface Trends {
  readonly mixer: MixerHistory;
  readonly charge?: ChargeStep;
  readonly response?: ResponseHistory;
  readonly spectrum?: SpectrumStep;
  readonly weights?: WeightHistory;
}

interface NextStep extends Trends {
  readonly next: FrequencyGf;
}

interface Mode {
  /** Whether the cycles of a stochastic solver are being averaged. */
  readonly isAveraging: boolean;
  /** Whether Σ stays as it is on the imaginary axis. */
  readonly isHeld: boolean;
}

/** From this missing charge and this relative residual on, the loop is far from its fixed point. */
const NONLINEAR = { charge: 0.01, residual: 0.2 };

/** The real axes take a linear step, and the constant of the imaginary axis. That may be held. */
function mixImaginaryAxis(
  step: MixingInput,
  history: MixerHistory,
  { length }: SpectrumStep,
  isHeld: boolean,
): ReturnType<typeof mixAnderson> {
  const [input, output] = [step.input, step.output].map(({ imaginary }) => ({ imaginary }));
  const mixed = isHeld
    ? { next: input, history }
    : mixAnderson({ ...step, input, output }, history);
  const linear = mixLinearly({ ...step, factor: Math.min(step.factor, length) });
  const shifts = highFrequencyLimit(subtract(mixed.next.imaginary, linear.imaginary));
  const shifted = onAxes([linear], (gf) =>
    mapValues(gf, ({ data }, _, block) => addScaled(data, 1, shifts[block].data)),
  );
  return { ...mixed, next: { ...shifted, ...mixed.next } };
}

function mixed(
  setup: LoopSetup,
  cycle: SolvedCycle,
  solution: JointSolution,
  { norm, noise }: Pick<MixingInput, "norm" | "noise">,
  { mixer, charge: lastCharge, response, spectrum = FIRST_STEP }: Trends,
  { isAveraging, isHeld }: Mode,
): NextStep {
  const { mixing, mixingFactor: factor } = setup.settings;
  const { errorTargets } = setup.solver;
  const missing = missingCharge(setup, cycle, solution.selfEnergy);
  // Far from self-consistency the charge is not linear in Σ, and an extrapolation stalls.
  const isFar =
    errorTargets &&
    Math.abs(missing) > NONLINEAR.charge &&
    largestModulus(response?.last?.residual ?? []) > NONLINEAR.residual;
  const charge = isFar ? nextChargeStep(missing, lastCharge) : undefined;
  const output = anticipateCharge(setup, solution.selfEnergy, charge ?? { missing, boost: 1 });
  const step = { input: cycle.inputSelfEnergy, output, norm, factor, noise };
  // Steps across a move of μ would mislead Anderson's extrapolation.
  if (cycle.isCentring) return { next: output, mixer: { steps: [] }, charge };
  if (isFar) return { next: mixLinearly(step), mixer: { steps: [] }, charge };
  if (mixing === "linear" || isAveraging)
    return { next: mixLinearly(step), mixer: { steps: mixer.steps }, charge };
  const { next, history } = errorTargets
    ? mixImaginaryAxis(step, mixer, spectrum, isHeld)
    : mixAnderson(step, mixer);
  return { next, mixer: history, charge };
}

/** The next Σ, and the trends that have changed. */
export function nextSelfEnergy(
  setup: LoopSetup,
  cycle: SolvedCycle,
  solution: JointSolution,
  measure: Pick<MixingInput, "norm" | "noise">,
  trends: Trends,
  mode: Mode,
): NextStep {
  const { sites } = setup.problem.lattice;
  const weights =
    setup.solver.errorTargets && !mode.isHeld
      ? withWeights(trends.weights ?? [], cycle, sites)
      : [];
  const vanishing = weights.map(isVanishing);
  if (!vanishing.includes(true))
    return { ...mixed(setup, cycle, solution, measure, trends, mode), weights };
  const next = withMottPoles(solution.selfEnergy, sites, vanishing, setup.scales.halfBandwidth);
  return { next, mixer: { steps: [] }, response: { steps: [] }, weights: [] };
}
