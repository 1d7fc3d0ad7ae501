import { sumOf } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { largestPart } from "../../linalg/dense/operations.js";
import { Random } from "../../runtime/random.js";
import { type DmrgOptions, type DmrgResult, dmrg } from "../dmrg.js";
import { multiplyState } from "../fit-state.js";
import { overlap } from "../measure.js";
import type { TreeOperator } from "../operators/tree-operator.js";
import {
  compress,
  largestBond,
  normalize,
  stateNorm,
  type TreeState,
  totalCharge,
} from "../tree-state.js";
import { addStates } from "./add-states.js";
import { isUniform, withFarHopping } from "./far-hopping.js";
import type { Mpo } from "./mpo.js";

const ORTHOGONALITY = 1e-4;
/** Sectors are compared at this discarded weight, unless the user's is larger. */
const DRAFT_WEIGHT = 1e-8;
/** A state that needs no larger bond at that weight may be caught in domains. */
const WEAKLY_ENTANGLED = 16;
/**
 * Trials with a far hopping, in units of the size of a term. A strong one leaves a saddle soon, and a
 * weak one tells close wells apart. The search ends when neither gains anything.
 */
const HOPPINGS = [0.5, 0.1];
const TRIAL = { maxBond: 32, discardedWeight: 1e-9, tolerance: 1e-8 };
/** In the same units, a smaller gain in energy is none. */
const LEAST_GAIN = 1e-7;
const MAX_TRIALS = 40;
/** The next level is sought near so many of the last ones, and near the lowest. */
const NEIGHBOURING_LEVELS = 3;

/** More than any one site can add to the energy, and so more than the spacing of levels. */
function penaltyOf({ products, network, energyScale }: Mpo): number {
  const bySite = network.sites.map(() => 0);
  for (const { coefficient, factors } of products) {
    const size = factors.reduce(
      (product, { matrix }) => product * largestPart(matrix),
      C.abs(coefficient),
    );
    for (const { node } of factors) bySite[node] += size;
  }
  return 4 * Math.max(energyScale, ...bySite);
}

/** DMRG for the lowest state that is orthogonal to some others, which does not rest in a local minimum. */
export class StateSearch {
  readonly #random: Random;
  readonly #penalty: number;
  readonly #isUniform: boolean;
  readonly #trial: DmrgOptions;

  /**
   * @param operator the Hamiltonian, on the network of the states
   * @param avoided normalised
   */
  constructor(
    private readonly hamiltonian: Mpo,
    private readonly operator: TreeOperator,
    private readonly settings: DmrgOptions,
    private readonly avoided: readonly TreeState[],
  ) {
    this.#random = new Random((settings.seed ?? 0) + avoided.length);
    this.#penalty = penaltyOf(hamiltonian);
    this.#isUniform = isUniform(hamiltonian);
    const { maxBond = TRIAL.maxBond, discardedWeight } = settings.truncation;
    this.#trial = {
      ...settings,
      truncation: {
        maxBond: Math.min(maxBond, TRIAL.maxBond),
        discardedWeight: Math.max(discardedWeight, TRIAL.discardedWeight),
      },
      energyTolerance: TRIAL.tolerance * settings.energyScale,
      method: "expansion",
      isWarm: true,
    };
  }

  #inSectorOf(state: TreeState): TreeState[] {
    return this.avoided.filter((other) => totalCharge(other) === totalCharge(state));
  }

  /** Its energy includes the penalty, so that a sector whose states are all taken loses the search. */
  #relaxed(start: TreeState, options: DmrgOptions): DmrgResult {
    const others = this.#inSectorOf(start);
    const avoid = { states: others, penalty: this.#penalty };
    const result = dmrg(this.operator, start, { ...options, avoid });
    const shared = sumOf(others.map((other) => C.abs(overlap(other, result.state)) ** 2));
    if (shared <= ORTHOGONALITY ** 2) return result;
    return { ...result, converged: false, energy: result.energy + this.#penalty * shared };
  }

  /** The state with every far hop mixed in, the more the less it costs. */
  #opened(start: TreeState, others: readonly TreeState[], hopping = HOPPINGS[1]): TreeState {
    const { energyScale } = this.settings;
    const operator = withFarHopping(
      this.operator,
      this.hamiltonian.network,
      hopping * energyScale,
      this.#random,
    );
    const avoid = { states: others, penalty: this.#penalty };
    return dmrg(operator, start, {
      ...this.#trial,
      avoid,
    }).state;
  }

  #isLower(trial: DmrgResult, best: DmrgResult): boolean {
    const noise = Math.max(LEAST_GAIN, 10 * (trial.discardedWeight + best.discardedWeight));
    return trial.energy < best.energy - noise * this.settings.energyScale;
  }

  /** The next level is one hop away from a known one, and maybe from no state that DMRG has passed. */
  #nearKnownLevels(state: TreeState): DmrgResult[] {
    const known = this.#inSectorOf(state);
    return known.flatMap((level, index) => {
      if (index > 0 && index < known.length - NEIGHBOURING_LEVELS) return [];
      const lower = known.slice(0, index);
      const opened = this.#opened(level, lower);
      const hops = known.reduce(
        (rest, other) => addStates(rest, multiplyState(other, C.scale(overlap(other, rest), -1))),
        opened,
      );
      if (!(stateNorm(hops) > ORTHOGONALITY)) return [];
      return this.#relaxed(
        this.#opened(compress(normalize(hops), this.#trial.truncation).state, known),
        this.#trial,
      );
    });
  }

  /** A lower state, if trials with a far hopping find one, and whether they came to an end. */
  #escape(start: DmrgResult): { lower?: DmrgResult; isSettled: boolean } {
    const { truncation } = this.#trial;
    const isCoarse = largestBond(start.state) <= Number(truncation.maxBond);
    const reference = isCoarse
      ? start
      : this.#relaxed(compress(start.state, truncation).state, this.#trial);
    let best = this.#nearKnownLevels(start.state).reduce(
      (a, b) => (this.#isLower(b, a) ? b : a),
      reference,
    );
    let fruitless = 0;
    for (let count = 0; count < MAX_TRIALS && fruitless < HOPPINGS.length; count++) {
      const opened = this.#opened(
        best.state,
        this.#inSectorOf(best.state),
        HOPPINGS[count % HOPPINGS.length],
      );
      const trial = this.#relaxed(opened, this.#trial);
      if (this.#isLower(trial, best)) [best, fruitless] = [trial, 0];
      else fruitless++;
    }
    return {
      lower: best === reference ? undefined : best,
      isSettled: fruitless === HOPPINGS.length,
    };
  }

  /** A uniform chain has no wells of its own, and only a weakly entangled state makes them. */
  #mayBeTrapped({ state }: DmrgResult): boolean {
    return (
      !this.#isUniform ||
      largestBond(compress(state, { discardedWeight: DRAFT_WEIGHT }).state) <= WEAKLY_ENTANGLED
    );
  }

  /** The lowest state with the charges of `start`. A draft is good enough to compare sectors. */
  lowestFrom(
    start: TreeState,
    accuracy: "draft" | "full",
    onSweep?: DmrgOptions["onSweep"],
  ): DmrgResult {
    const { settings } = this;
    const draft = {
      truncation: {
        ...settings.truncation,
        discardedWeight: Math.max(DRAFT_WEIGHT, settings.truncation.discardedWeight),
      },
      energyTolerance: Math.max(1e-6 * settings.energyScale, settings.energyTolerance),
    };
    const options = { ...settings, onSweep, ...(accuracy === "draft" && draft) };
    const direct = this.#relaxed(start, options);
    if (!this.#mayBeTrapped(direct)) return direct;
    const { lower, isSettled } = this.#escape(direct);
    const refined = lower && this.#relaxed(lower.state, options);
    const result = refined && refined.energy < direct.energy ? refined : direct;
    return { ...result, converged: result.converged && isSettled };
  }
}
