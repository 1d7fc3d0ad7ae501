// The vectors (H − E₀ + s)⁻¹ A†|0⟩, for shifts s that fall geometrically, span the resolvent at all
// imaginary frequencies. H is diagonalised in that span, so that errors of the vectors enter squared,
// and Σ is causal.

import { coordinate, type ImaginaryAxisMesh } from "../../../gf/mesh.js";
import { geometricRange, range } from "../../../linalg/arrays.js";
import * as C from "../../../linalg/complex.js";
import { setEntry, zeros } from "../../../linalg/dense/matrix.js";
import {
  type RitzSpectrum,
  ritzFunction,
  ritzLevels,
} from "../../../mps/dynamics/ritz-spectrum.js";
import type { PackedState } from "../../../mps/packed-state.js";
import type { DivisibleJob } from "../../../runtime/divisible-job.js";
import {
  defineJob,
  type Executor,
  type Hooks,
  type JobContext,
} from "../../../runtime/executor.js";
import { partsExecutor } from "../../../runtime/inline-executor.js";
import type { Truncation } from "../../../tensor/truncation.js";
import {
  type CorrelatorOutput,
  CorrelatorTable,
  type ExcitationInput,
  groundEnergyOf,
} from "../excitations.js";
import type { StarModel } from "../star-model.js";
import {
  projectionJob,
  type ResolventVector,
  type Source,
  sourcesJob,
  vectorJob,
} from "./resolvent-parts.js";

export interface ResolventInput extends ExcitationInput {
  readonly mesh: ImaginaryAxisMesh;
  readonly truncation: Truncation;
  /** The least and the largest excitation energy, roughly. */
  readonly lowestScale: number;
  readonly spectralRadius: number;
  /** Of successive shifts. The error of Σ(iω) falls as exp(−π²/ln ratio). */
  readonly shiftRatio: number;
}

/** Its series holds the value at equal times, and then the resolvent at each point of the mesh. */
export interface ResolventOutput
  extends CorrelatorOutput,
    Pick<ExcitationInput, "modes" | "addsElectron"> {
  /** What it costs to add or remove the electron. Negative if the ground state is not the lowest. */
  readonly lowestExcitation: number;
}

/** Each job of the projection is sent all the states, and so takes at least this many pairs. */
const PAIRS_PER_JOB = 16;

/** Each vector starts from that of the shift before. Those of q also wait for those of c at their own. */
function resolventVectors(
  input: ResolventInput,
  sources: readonly Source[],
  executor: Executor,
  { signal, onProgress }: Hooks,
): Promise<ResolventVector[]> {
  const { model, truncation, lowestScale } = input;
  const distances = geometricRange(
    Math.max(input.spectralRadius / 2, lowestScale),
    lowestScale,
    input.shiftRatio,
  );
  const needed = sources.filter(({ guess }) => guess);
  const electrons = needed.filter(({ isElectron }) => isElectron).map(({ state }) => state);
  const guesses = needed.map(async ({ guess }) => guess as PackedState);
  let done = 0;
  const solve = async (index: number, distance: number): Promise<ResolventVector> => {
    const others = needed[index].isElectron ? 0 : electrons.length;
    const [guess, ...images] = await Promise.all([guesses[index], ...guesses.slice(0, others)]);
    const equation = { energy: groundEnergyOf(input) - distance, source: needed[index].state };
    const states = { guess, images, electrons: electrons.slice(0, others) };
    const found = await executor.run(
      vectorJob,
      { model, truncation, lowestScale, ...equation, ...states },
      { signal },
    );
    const fraction = ++done / (needed.length * distances.length);
    onProgress?.({ phase: "imaginary axis", fraction, detail: `bond ${found.largestBond}` });
    return found;
  };
  const vectors = distances.flatMap((distance) =>
    needed.map((_, index) => {
      const vector = solve(index, distance);
      guesses[index] = vector.then(({ state }) => state);
      return vector;
    }),
  );
  // A failure must reach the last guesses too, or it would count as unhandled.
  return Promise.all([Promise.all(vectors), ...guesses]).then(([found]) => found);
}

/** @param count of the first states, whose amplitudes are wanted */
async function levelsAmong(
  model: StarModel,
  states: readonly PackedState[],
  count: number,
  executor: Executor,
  signal?: AbortSignal,
): Promise<RitzSpectrum> {
  const all = range(states.length).flatMap((b) => range(b + 1).map((a) => [a, b] as const));
  const jobs = Math.min(executor.concurrency, Math.ceil(all.length / PAIRS_PER_JOB));
  const matrices = range(2).map(() => zeros(states.length, states.length, true));
  const fill = async (job: number): Promise<void> => {
    const pairs = all.filter((_, at) => at % jobs === job);
    const values = await executor.run(projectionJob, { model, states, pairs }, { signal });
    for (const [at, [a, b]] of pairs.entries()) {
      for (const [which, value] of values[at].entries()) {
        setEntry(matrices[which], b, a, C.conjugate(value));
        setEntry(matrices[which], a, b, value);
      }
    }
  };
  await Promise.all(range(jobs).map(fill));
  return ritzLevels(matrices[0], matrices[1], count);
}

async function inParts(
  input: ResolventInput,
  executor: Executor,
  hooks: Hooks,
): Promise<ResolventOutput> {
  const { model, mesh, modes, addsElectron } = input;
  const { signal } = hooks;
  const { sources, shifts, places } = await executor.run(sourcesJob, input, { signal });
  const table = new CorrelatorTable(input, places);
  const common = { shifts, modes, addsElectron };
  if (sources.length === 0) {
    const series = table.emptySeries(1 + mesh.size);
    return {
      ...common,
      series,
      discardedWeight: 0,
      largestBond: 0,
      lowestExcitation: Number.POSITIVE_INFINITY,
    };
  }

  const vectors = await resolventVectors(input, sources, executor, hooks);
  const states = [...sources, ...vectors].map(({ state }) => state);
  const levels = await levelsAmong(model, states, sources.length, executor, signal);
  // 1/(iω − E) for an added electron; for a removed one, the conjugate of 1/(iω + E).
  const sign = addsElectron ? 1 : -1;
  const groundEnergy = groundEnergyOf(input);
  const norms = sources.map(({ norm }) => norm);
  const series = table.tabulated(1 + mesh.size, (sample) =>
    ritzFunction(levels, norms, (energy) =>
      sample === 0
        ? C.complex(1)
        : C.divide(C.complex(sign), C.complex(groundEnergy - energy, coordinate(mesh, sample - 1))),
    ),
  );
  return {
    ...common,
    series,
    discardedWeight: Math.max(...vectors.map(({ discardedWeight }) => discardedWeight)),
    largestBond: Math.max(...vectors.map(({ largestBond }) => largestBond)),
    lowestExcitation: levels.energies[0] - groundEnergy,
  };
}

export function resolventsOf(
  input: ResolventInput,
  { report }: JobContext,
): Promise<ResolventOutput> {
  return inParts(input, partsExecutor(), { onProgress: report });
}

export const resolventJob: DivisibleJob<ResolventInput, ResolventOutput> = {
  whole: defineJob(import.meta.url, resolventsOf),
  inParts,
};
