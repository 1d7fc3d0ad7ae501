import type { Chain } from "../../mps/chain/chain.js";
import type { EvolveOptions } from "../../mps/chain/evolve.js";
import type { Mpo } from "../../mps/chain/mpo.js";
import type { Mps } from "../../mps/chain/mps.js";
import type { TrotterOrder } from "../../mps/chain/trotter.js";
import { InputError } from "../../runtime/errors.js";
import { defineJob, type JobContext } from "../../runtime/executor.js";
import {
  dmrgFailures,
  type Ground,
  measureProfiles,
  type Profile,
  reportingSweeps,
  restoreGround,
} from "./ground-job.js";
import type { ChainInput, QuenchInput } from "./schema.js";
import {
  addedTerms,
  chainOf,
  compressionOf,
  dmrgOptionsOf,
  inTable,
  profileNames,
  termsOf,
} from "./setup.js";

export interface QuenchJobInput {
  readonly input: ChainInput;
  readonly quench: QuenchInput;
  readonly seed: number;
  /** Of [model] alone, if it has been computed. */
  readonly ground?: Ground;
}

/** One time of a quench. */
export type QuenchSample = {
  readonly time: number;
  readonly energy: number;
  readonly profiles: readonly Profile[];
  readonly entropies: readonly number[];
  readonly bond_dimension: number;
  readonly discarded_weight: number;
  readonly error_bound?: number;
};

export interface QuenchOutput {
  readonly samples: readonly QuenchSample[];
  readonly failures: readonly string[];
}

const DEFAULT_SAMPLES = 20;
/** A quench that has discarded more than this is not converged. */
const MAX_DISCARDED_WEIGHT = 1e-2;

/** The chain of the initial state, and the options of the evolution. */
export function quenchSetup(
  input: ChainInput,
  quench: QuenchInput,
): { chain: Chain; options: EvolveOptions & { hamiltonian: Mpo } } {
  if (quench.state && quench.prepare) {
    throw new InputError("prepare", "has no effect on a product state", "Leave out one of them");
  }
  const switchedOn = addedTerms(quench, input.model.length);
  const chain = chainOf(input, quench.state ? switchedOn : termsOf(quench.prepare));
  const options = {
    ...compressionOf(quench),
    hamiltonian: chain.mpo([...chainOf(input).model.terms, ...switchedOn]),
    time: quench.time,
    samples: quench.samples ?? DEFAULT_SAMPLES,
    imaginary: quench.imaginary,
    method: quench.method,
    order: quench.order as TrotterOrder | undefined,
    timeStep: quench.time_step,
  };
  return { chain, options };
}

export function excited(chain: Chain, state: Mps, { apply }: QuenchInput): Mps {
  if (!apply) return state;
  const result = state.apply(chain.mpo(termsOf(apply)));
  if (result.norm > 1e-8) return result.normalized();
  throw new InputError(
    "apply",
    "annihilates the initial state",
    "Choose another operator or state",
  );
}

export function runQuench(job: QuenchJobInput, context: JobContext): QuenchOutput {
  const { input, quench, ground } = job;
  const { chain, options } = quenchSetup(input, quench);
  const failures: string[] = [];
  const initialState = (): Mps => {
    if (quench.state) return chain.productState(quench.state);
    if (ground && !quench.prepare) return restoreGround(chain, ground);
    const onSweep = reportingSweeps(context);
    const prepared = chain.groundState({ ...dmrgOptionsOf(input, job.seed), onSweep });
    failures.push(...dmrgFailures([prepared]));
    return prepared.state;
  };
  const start = inTable("quench", () => excited(chain, initialState(), quench));

  const samples: QuenchSample[] = [];
  for (const { time, state, discardedWeight, errorBound } of chain.evolve(start, options)) {
    const bond = Math.max(...state.bondDimensions);
    samples.push({
      time,
      energy: state.expectation(options.hamiltonian).re,
      profiles: measureProfiles(state, profileNames(input, chain)),
      entropies: state.entropies(),
      bond_dimension: bond,
      discarded_weight: discardedWeight,
      error_bound: errorBound,
    });
    context.report({
      phase: "time evolution",
      fraction: time / quench.time,
      detail: `bond ${bond}`,
    });
  }
  const lost = samples.find((sample) => sample.discarded_weight > MAX_DISCARDED_WEIGHT);
  if (lost) {
    const fault = `By the time ${lost.time.toPrecision(3)} the quench had discarded over 1% of its weight`;
    failures.push(`${fault}. Raise quench.max_bond, or shorten quench.time.`);
  }
  return { samples, failures };
}

export const quenchJob = defineJob(import.meta.url, runQuench);
