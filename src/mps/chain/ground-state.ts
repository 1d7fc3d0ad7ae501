import * as C from "../../linalg/complex.js";
import { largestPart } from "../../linalg/dense/operations.js";
import { mean } from "../../linalg/statistics.js";
import type { Sector } from "../../models/chain/models.js";
import { InputError } from "../../runtime/errors.js";
import { ANY, checkStrictly, optional, type Rules } from "../../runtime/options.js";
import { type DmrgMethod, type DmrgOptions, dmrg } from "../dmrg.js";
import { variance } from "../measure.js";
import { randomStateNear } from "../random-state.js";
import { largestBond, type TreeState, totalCharge } from "../tree-state.js";
import { type Mpo, requireSameChain } from "./mpo.js";
import { Mps } from "./mps.js";
import { COMPRESSION_RULES, type Compression, SWEEP_RULES, truncationOf } from "./options.js";
import { searchSectors } from "./sectors.js";

export interface GroundStateOptions extends Compression {
  /** Default: the model's. Conserved numbers that are left out are searched. */
  readonly sector?: Sector;
  /** Begin here, and in its sector, instead of at a random state. */
  readonly start?: Mps;
  /** Find the lowest state that is orthogonal to these. */
  readonly orthogonalTo?: readonly Mps[];
  /** On the gain in energy over two sweeps. Default: 1e-9 of the size of a term. */
  readonly tolerance?: number;
  /** Default "expansion". */
  readonly method?: DmrgMethod;
  readonly maxSweeps?: number;
  readonly seed?: number;
  readonly onSweep?: DmrgOptions["onSweep"];
}

export interface Eigenstate {
  /** Normalised. */
  readonly state: Mps;
  readonly energy: number;
  /** ⟨H²⟩ − ⟨H⟩², the measure of the error. It is computed when it is first read. */
  readonly variance: number;
  /** Whether the energy converged. Truncation may still limit the accuracy: see `variance`. */
  readonly converged: boolean;
  readonly sweeps: number;
  /** Summed over the bonds, in the last sweep. */
  readonly discardedWeight: number;
  readonly largestBond: number;
}

const RULES = {
  ...COMPRESSION_RULES,
  ...SWEEP_RULES,
  sector: optional(ANY),
  start: optional(ANY),
  orthogonalTo: optional(ANY),
  seed: optional(ANY),
  onSweep: optional(ANY),
} satisfies Rules<GroundStateOptions>;
const DEFAULT_WEIGHT = 1e-12;
/** Sectors are compared at this discarded weight, unless the user's is larger. */
const SEARCH_WEIGHT = 1e-8;
const TIGHTENING = 32;
const ORTHOGONALITY = 1e-4;

function dmrgOptions(hamiltonian: Mpo, options: GroundStateOptions): DmrgOptions {
  checkStrictly(options, RULES);
  const { energyScale } = hamiltonian;
  const { tolerance = 1e-9 * energyScale, method = "expansion", maxSweeps, seed } = options;
  const truncation = truncationOf(options, DEFAULT_WEIGHT);
  return {
    truncation,
    energyTolerance: tolerance,
    energyScale,
    method,
    maxSweeps,
    seed,
    tightening: TIGHTENING,
  };
}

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

export function lowestState(hamiltonian: Mpo, options: GroundStateOptions): Eigenstate {
  const { network, tree } = hamiltonian;
  const settings = dmrgOptions(hamiltonian, options);
  const { sector = {}, start, orthogonalTo = [], seed = 0, onSweep } = options;
  for (const other of start ? [start, ...orthogonalTo] : orthogonalTo) {
    requireSameChain(network, other.network);
  }
  const avoided = orthogonalTo.map((other) => other.normalized());
  const solve = (first: TreeState, overrides: Partial<DmrgOptions>): ReturnType<typeof dmrg> => {
    const states = avoided
      .map((other) => other.tree)
      .filter((other) => totalCharge(other) === totalCharge(first));
    const avoid = { states, penalty: penaltyOf(hamiltonian) };
    return dmrg(tree, first, { ...settings, avoid, ...overrides });
  };
  const scrambled = (state: TreeState): TreeState => randomStateNear(state, seed + avoided.length);
  const discardedWeight = Math.max(SEARCH_WEIGHT, settings.truncation.discardedWeight);
  const draft = {
    truncation: { ...settings.truncation, discardedWeight },
    energyTolerance: Math.max(1e-6 * settings.energyScale, settings.energyTolerance),
  };
  const first = start
    ? start.normalized().tree
    : scrambled(searchSectors(network, sector, (state) => solve(scrambled(state), draft).energy));
  const result = solve(first, { onSweep });

  const state = new Mps(network, result.state);
  const isOrthogonal = avoided.every((other) => C.abs(other.overlap(state)) <= ORTHOGONALITY);
  let knownVariance: number | undefined;
  return {
    state,
    energy: result.energy,
    get variance(): number {
      knownVariance ??= variance(result.state, tree);
      return knownVariance;
    },
    converged: result.converged && isOrthogonal,
    sweeps: result.sweeps,
    discardedWeight: result.discardedWeight,
    largestBond: largestBond(result.state),
  };
}

export interface Extrapolation {
  /** At zero variance. */
  readonly energy: number;
  /** A fifth of the distance from the best energy, the customary estimate. */
  readonly error: number;
}

/** The straight line through the energies of several runs against their variances. */
export function extrapolateEnergy(
  runs: readonly Pick<Eigenstate, "energy" | "variance">[],
): Extrapolation {
  const [x, y] = [mean(runs.map((run) => run.variance)), mean(runs.map((run) => run.energy))];
  const spread = mean(runs.map((run) => (run.variance - x) ** 2));
  if (!(spread > 0)) {
    throw new InputError("runs", "have no two variances that differ", "Vary maxBond between them");
  }
  const energy = y - (x * mean(runs.map((run) => (run.variance - x) * (run.energy - y)))) / spread;
  return { energy, error: Math.abs(Math.min(...runs.map((run) => run.energy)) - energy) / 5 };
}
