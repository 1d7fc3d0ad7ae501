import { deconvolve, deconvolveByEntropy } from "../../gf/continuation/deconvolution.js";
import type { RealFrequencyMesh } from "../../gf/mesh.js";
import { type ChainTerm, standingWave } from "../../models/chain/terms.js";
import type { Chain } from "../../mps/chain/chain.js";
import { type SpectrumOptions, spectrumMesh } from "../../mps/chain/spectrum-options.js";
import { InputError } from "../../runtime/errors.js";
import { defineJob, type JobContext } from "../../runtime/executor.js";
import { type Ground, reportingSweeps, restoreGround } from "./ground-job.js";
import type { ChainInput, SpectrumInput } from "./schema.js";
import { chainOf, compressionOf, dmrgOptionsOf, given } from "./setup.js";

export interface SpectrumJobInput {
  readonly input: ChainInput;
  readonly spectrum: SpectrumInput;
  readonly ground: Ground;
  readonly seed: number;
}

/** The spectrum of one momentum, or of one site. */
export type SpectrumCurve = {
  /** k/π */
  readonly momentum?: number;
  readonly values: Float64Array;
  readonly deconvolved?: Float64Array;
  /** Its integral over all frequencies. */
  readonly weight: number;
  readonly bond_dimension: number;
  readonly discarded_weight: number;
  readonly converged: boolean;
};

/** The names of the creator and annihilator, if the operator is one of them. */
export function ladderPair(chain: Chain, name: string): [string, string] | undefined {
  const { operators, quantumNumbers } = chain.model.sites[0];
  const operator = operators.get(name);
  const added = operator?.shift.find((shift, at) => shift !== 0 && quantumNumbers[at] !== "Sz");
  if (!operator || !added) return undefined;
  return added > 0 ? [name, operator.adjoint] : [operator.adjoint, name];
}

/** The distinct standing waves k/π = m/(L + 1) nearest to the momenta; none for one site. */
export function momentaOf(
  { momenta, site }: SpectrumInput,
  length: number,
): (number | undefined)[] {
  if (site !== undefined) {
    if (momenta) throw new InputError("site", "is given together with momenta", "Give one of them");
    return [undefined];
  }
  const nearest = (k: number): number =>
    Math.min(length, Math.max(1, Math.round(k * (length + 1))));
  const waves = momenta?.map(nearest) ?? Array.from({ length }, (_, index) => index + 1);
  return [...new Set(waves)].sort((a, b) => a - b).map((wave) => wave / (length + 1));
}

export function probeTerms(
  chain: Chain,
  name: string,
  { site = 0 }: SpectrumInput,
  momentum?: number,
): ChainTerm[] {
  if (momentum === undefined) return [[1, name, site]];
  return standingWave(name, Math.PI * momentum, chain.length);
}

export function spectrumOptionsOf(chain: Chain, input: SpectrumInput): SpectrumOptions {
  const { method, broadening, points, tolerance, evolution, damping, moments, window } = input;
  const lowest = ladderPair(chain, input.operator) ? -input.max_frequency : 0;
  const options = given({
    ...compressionOf(input),
    ...{ method, broadening, points, tolerance, evolution, damping, moments, window },
    minFrequency: input.min_frequency ?? lowest,
    maxFrequency: input.max_frequency,
    computedFraction: input.computed_fraction,
    timeStep: input.time_step,
  });
  const { min, max, size } = spectrumMesh(options);
  if (
    input.deconvolution &&
    ((damping ?? "none") !== "none" || !(max - min <= broadening * (size - 1)))
  ) {
    const remedy = "Leave out damping, and give at least one point per broadening";
    throw new InputError("deconvolution", "needs a finely sampled Lorentzian broadening", remedy);
  }
  return options;
}

/** Halfway between the energies of adding and of removing a particle; 0 for other operators. */
export function findChemicalPotential(job: SpectrumJobInput, context: JobContext): number {
  const chain = chainOf(job.input);
  const pair = ladderPair(chain, job.spectrum.operator) ?? [];
  const ground = chain.restore(job.ground.state);
  const options = { ...dmrgOptionsOf(job.input, job.seed), onSweep: reportingSweeps(context) };
  const levels = pair.flatMap((name, index) => {
    const anywhere = chain.model.sites.map(
      (_, site): ChainTerm => [Math.cos(site * site), name, site],
    );
    const start = ground.apply(chain.mpo(anywhere), { discardedWeight: 1e-8 });
    if (start.norm < 1e-8) return [];
    const cost = chain.groundState({ ...options, start }).energy - job.ground.energy;
    return [index === 0 ? cost : -cost];
  });
  return levels.reduce((sum, level) => sum + level / levels.length, 0);
}

function deconvolved(
  mesh: RealFrequencyMesh,
  values: Float64Array,
  { deconvolution: filter, tolerance = 1e-3 }: SpectrumInput,
): Float64Array | undefined {
  const noise = tolerance * values.reduce((a, b) => Math.max(a, b));
  if (!filter || !(noise > 0)) return filter && values;
  if (filter === "maximum-entropy") return deconvolveByEntropy(mesh, values, { noise }).spectrum;
  const data = Float64Array.from([...values].flatMap((value) => [0, -Math.PI * value]));
  const { green } = deconvolve({ mesh, blocks: [{ name: "G", size: 1, data }] }, { noise, filter });
  return values.map((_, point) => -green.blocks[0].data[2 * point + 1] / Math.PI);
}

/** For a creator or annihilator, the removal spectrum is mirrored to lie below `mu`. */
export function computeSpectrum(
  job: SpectrumJobInput & { readonly momentum?: number; readonly mu: number },
  context: JobContext,
): SpectrumCurve {
  const { spectrum: input, momentum, mu } = job;
  const chain = chainOf(job.input);
  const state = restoreGround(chain, job.ground);
  const options = spectrumOptionsOf(chain, input);
  const mesh = spectrumMesh(options);
  const names = ladderPair(chain, input.operator) ?? [input.operator];
  const parts = names.map((name, index) =>
    chain.spectrum(
      { state, energy: job.ground.energy + (index === 0 ? mu : -mu) },
      probeTerms(chain, name, input, momentum),
      {
        ...options,
        ...(index === 1 && { minFrequency: -mesh.max, maxFrequency: -mesh.min }),
        onProgress: (done) =>
          context.report({ phase: "spectrum", fraction: (index + done) / names.length }),
      },
    ),
  );
  const values = parts[0].values.map(
    (value, point) => value + (parts[1]?.values.at(-1 - point) ?? 0),
  );
  return {
    momentum,
    values,
    deconvolved: deconvolved(mesh, values, input),
    weight: parts.reduce((sum, { weight }) => sum + weight, 0),
    bond_dimension: Math.max(...parts.map(({ largestBond }) => largestBond)),
    discarded_weight: Math.max(...parts.map(({ discardedWeight }) => discardedWeight)),
    converged: parts.every(({ converged }) => converged),
  };
}

export const chemicalPotentialJob = defineJob(import.meta.url, findChemicalPotential);

export const spectrumJob = defineJob(import.meta.url, computeSpectrum);
