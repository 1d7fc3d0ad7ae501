import type { Chain } from "../../mps/chain/chain.js";
import {
  type Eigenstate,
  extrapolateEnergy,
  type GroundStateOptions,
} from "../../mps/chain/ground-state.js";
import { describeChain, type Mps, type MpsData } from "../../mps/chain/mps.js";
import { type SingletData, singletData, symmetricForm } from "../../mps/chain/multiplet-network.js";
import { defineJob, type JobContext } from "../../runtime/executor.js";
import type { Figures } from "../task.js";
import type { ChainInput } from "./schema.js";
import { chainOf, dmrgOptionsOf, observableOf, profileNames } from "./setup.js";

export interface GroundInput {
  readonly input: ChainInput;
  readonly seed: number;
  /** The ground state of an earlier run. */
  readonly earlier?: MpsData;
}

export type Correlation = {
  readonly name: string;
  /** As [i][j]. */
  readonly real: readonly (readonly number[])[];
  readonly imaginary: readonly (readonly number[])[];
};

export type Profile = { readonly name: string; readonly values: readonly number[] };

/** What the archive holds of a state, besides the state. */
export type StateRecord = {
  readonly profiles: readonly Profile[];
  readonly correlations: readonly Correlation[];
  readonly entropies: readonly number[];
  readonly bond_dimensions: readonly number[];
};

/** The ground state, for the jobs that follow. */
export interface Ground {
  readonly state: MpsData;
  readonly singlet?: SingletData;
  readonly energy: number;
}

export function restoreGround(chain: Chain, { state, singlet }: Ground): Mps {
  return singlet ? chain.restoreSinglet(singlet) : chain.restore(state);
}

export interface GroundOutput extends Ground {
  readonly record: StateRecord;
  readonly figures: Figures;
  readonly errors: Figures;
  /** Why the result is not converged. */
  readonly failures: readonly string[];
  readonly cautions: readonly string[];
}

/** A last sweep that discards more than this comes with a warning. */
const NOTABLE_WEIGHT = 1e-5;

export function measureProfiles(state: Mps, names: readonly string[]): Profile[] {
  return names.map((name) => ({ name, values: state.profile(observableOf(name)) }));
}

export function measureState(
  state: Mps,
  profiles: readonly string[],
  pairs: readonly (readonly string[])[],
): StateRecord {
  const correlations = pairs.map(([a, b]) => {
    const values = state.correlations(observableOf(a), observableOf(b));
    return {
      name: `${a}*${b}`,
      real: values.map((row) => row.map(({ re }) => re)),
      imaginary: values.map((row) => row.map(({ im }) => im)),
    };
  });
  return {
    profiles: measureProfiles(state, profiles),
    correlations,
    entropies: state.entropies(),
    bond_dimensions: state.bondDimensions,
  };
}

export function reportingSweeps(context: JobContext): GroundStateOptions["onSweep"] {
  return ({ energy, largestBond }) =>
    context.report({
      phase: "ground state",
      detail: `E = ${energy.toFixed(9)}, bond ${largestBond}`,
    });
}

export function dmrgFailures(levels: readonly Eigenstate[]): string[] {
  if (levels.every(({ converged }) => converged)) return [];
  const remedy =
    "Raise dmrg.max_sweeps or dmrg.tolerance, or ask for no more dmrg.levels than exist";
  return [`DMRG did not converge. ${remedy}.`];
}

function lowestLevels(
  chain: Chain,
  { input, earlier }: GroundInput,
  options: GroundStateOptions,
): Eigenstate[] {
  const { levels = 1 } = input.dmrg ?? {};
  if (levels > 1) return chain.lowestStates(levels, options);
  // With SU(2), a fresh start is faster than one from the abelian state of the archive.
  const hasSpin = options.symmetry !== "abelian" && symmetricForm(chain.hamiltonian, false);
  if (hasSpin || earlier?.chain !== describeChain(chain.hamiltonian.network))
    return [chain.groundState(options)];
  // A coarse earlier run may have chosen the wrong sector, so only a fixed one is taken over.
  const isFixed = chain.conserved.every((name) => name in chain.sectorOf(true));
  return [chain.groundState({ ...options, start: isFixed ? chain.restore(earlier) : undefined })];
}

export function findLowestStates(job: GroundInput, context: JobContext): GroundOutput {
  const { input, seed } = job;
  const chain = chainOf(input);
  const options = { ...dmrgOptionsOf(input, seed), onSweep: reportingSweeps(context) };
  const levels = lowestLevels(chain, job, options);
  const [{ state, energy, spin, variance, discardedWeight, largestBond, sweeps }] = levels;
  const coarser = (input.dmrg?.extrapolate ?? [])
    .filter((maxBond) => maxBond < largestBond)
    .map((maxBond) =>
      chain.groundState({ ...options, maxBond, start: state.compressed({ maxBond }) }),
    );
  const extrapolation = coarser.length > 0 ? extrapolateEnergy([levels[0], ...coarser]) : undefined;

  const cautions: string[] = [];
  if (discardedWeight > NOTABLE_WEIGHT) {
    const weight = discardedWeight.toPrecision(2);
    cautions.push(
      `The ground state lost a weight of ${weight} to truncation. Raise dmrg.max_bond.`,
    );
  }
  if (input.dmrg?.extrapolate && !extrapolation) {
    cautions.push(`Nothing was extrapolated: give dmrg.extrapolate bonds below ${largestBond}.`);
  }
  context.report({ phase: "measurements" });
  return {
    state: state.toData(),
    singlet: state.singlet && singletData(state.singlet),
    energy,
    record: measureState(state, profileNames(input, chain), input.measure?.correlations ?? []),
    figures: {
      ground_energy: energy,
      variance,
      extrapolated_energy: extrapolation?.energy,
      energies: levels.length > 1 ? levels.map((level) => level.energy) : undefined,
      sector: state.sector,
      total_spin: spin,
      total_spins:
        levels.length > 1 && spin !== undefined
          ? levels.map((level) => level.spin as number)
          : undefined,
      bond_dimension: largestBond,
      discarded_weight: discardedWeight,
      sweeps,
    },
    errors: { extrapolated_energy: extrapolation?.error },
    failures: dmrgFailures([...levels, ...coarser]),
    cautions,
  };
}

export const groundJob = defineJob(import.meta.url, findLowestStates);
