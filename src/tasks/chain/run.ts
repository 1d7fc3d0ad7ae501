import { pack } from "../../archive/packed.js";
import { coordinates } from "../../gf/evaluate.js";
import * as C from "../../linalg/complex.js";
import type { Chain } from "../../mps/chain/chain.js";
import { stepperFor } from "../../mps/chain/evolve.js";
import { Mps, type MpsData, placements } from "../../mps/chain/mps.js";
import { productStateIn } from "../../mps/chain/sectors.js";
import { spectrumMesh } from "../../mps/chain/spectrum-options.js";
import type { Executor, Progress } from "../../runtime/executor.js";
import { physicsOf } from "../shared/physics.js";
import type { Plan, Session, Setting, Snapshot } from "../task.js";
import { type GroundOutput, groundJob } from "./ground-job.js";
import { excited, type QuenchOutput, quenchJob, quenchSetup } from "./quench-job.js";
import type { SpectrumRecord } from "./reading.js";
import type { ChainInput, QuenchInput, SpectrumInput } from "./schema.js";
import { chainOf, inTable, observableOf, termsOf } from "./setup.js";
import {
  chemicalPotentialJob,
  ladderPair,
  momentaOf,
  probeTerms,
  type SpectrumJobInput,
  spectrumJob,
  spectrumOptionsOf,
} from "./spectrum-job.js";

/** Any state of the model's sector: finding one shows that there is one. */
function trialState(chain: Chain): Mps {
  const { network } = chain.hamiltonian;
  return new Mps(network, productStateIn(network, chain.sectorOf(true)));
}

function checkQuench(input: ChainInput, quench: QuenchInput): void {
  const { chain, options } = quenchSetup(input, quench);
  const start = quench.state
    ? excited(chain, chain.productState(quench.state), quench)
    : trialState(chain);
  start.apply(chain.mpo(termsOf(quench.apply)));
  chain.evolve(start, options);
}

function checkSpectrum(chain: Chain, spectrum: SpectrumInput): void {
  const { evolution: method, timeStep } = spectrumOptionsOf(chain, spectrum);
  const [momentum] = momentaOf(spectrum, chain.length);
  trialState(chain).apply(chain.mpo(probeTerms(chain, spectrum.operator, spectrum, momentum)));
  stepperFor(chain.hamiltonian, C.complex(0, 1 / chain.hamiltonian.energyScale), {
    method,
    timeStep,
  });
}

/** Meets every error of the input before any long work. */
function checkedChain(input: ChainInput): Chain {
  const { measure = {}, quench, spectrum } = input;
  const chain = inTable("model", () => chainOf(input));
  inTable("model", () => trialState(chain));
  for (const name of [measure.profiles ?? [], measure.correlations ?? []].flat(2)) {
    inTable("measure", () => chain.mpo(placements(observableOf(name), chain.length)[0]));
  }
  if (quench) inTable("quench", () => checkQuench(input, quench));
  if (spectrum) inTable("spectrum", () => checkSpectrum(chain, spectrum));
  return chain;
}

/** One job for each momentum, all at once. */
async function computeSpectrum(
  chain: Chain,
  job: SpectrumJobInput,
  executor: Executor,
  { signal, onProgress }: Session,
): Promise<SpectrumRecord> {
  const { spectrum } = job;
  const isParticle = ladderPair(chain, spectrum.operator) !== undefined;
  const mu = isParticle
    ? await executor.run(chemicalPotentialJob, job, { signal, onProgress })
    : undefined;
  const momenta = momentaOf(spectrum, chain.length);
  const fractions = momenta.map(() => 0);
  const curves = momenta.map((momentum, index) => {
    const report = (progress: Progress): void => {
      fractions[index] = progress.fraction ?? 0;
      onProgress?.({ ...progress, fraction: fractions.reduce((a, b) => a + b) / momenta.length });
    };
    return executor.run(
      spectrumJob,
      { ...job, momentum, mu: mu ?? 0 },
      { signal, onProgress: report },
    );
  });
  const frequencies = coordinates(spectrumMesh(spectrumOptionsOf(chain, spectrum)));
  const { operator, broadening } = spectrum;
  return { operator, broadening, mu, frequencies, curves: await Promise.all(curves) };
}

function snapshotOf(
  ground?: GroundOutput,
  quench?: QuenchOutput,
  spectrum?: SpectrumRecord,
): Snapshot {
  const failures = [...(ground?.failures ?? []), ...(quench?.failures ?? [])];
  if (spectrum?.curves.some((curve) => !curve.converged)) {
    const remedy =
      "Raise spectrum.max_bond, spectrum.broadening, or the computed_fraction or window";
    failures.push(`The spectrum missed its tolerance. ${remedy}.`);
  }
  const converged = failures.length === 0;
  const last = quench?.samples.at(-1);
  return {
    summary: {
      converged,
      ...ground?.figures,
      mu: spectrum?.mu,
      final_energy: last?.energy,
      quench_discarded_weight: last?.discarded_weight,
      error_bound: last?.error_bound,
      errors: ground?.errors,
      verdict: converged ? "Every part converged." : "Not converged: see the warnings.",
      warnings: [...failures, ...(ground?.cautions ?? [])],
    },
    results: {
      ...ground?.record,
      state: ground && pack(ground.state),
      quench: quench?.samples,
      spectrum,
    },
    settings: {},
    state: ground?.state ?? {},
  };
}

export function planChain(input: ChainInput, { executor }: Setting): Plan {
  const chain = checkedChain(input);
  const { quench, spectrum } = input;
  const hasOwnStart = quench?.state ?? quench?.prepare;
  const needsGround = !hasOwnStart || input.dmrg?.levels || input.measure?.correlations || spectrum;

  async function run(session: Session): Promise<Snapshot> {
    const { seed, signal, onProgress } = session;
    const hooks = { signal, onProgress };
    const earlier = (session.checkpoint ?? session.state) as MpsData | undefined;
    const found = needsGround
      ? await executor.run(groundJob, { input, seed, earlier }, hooks)
      : undefined;
    if (found) session.offerCheckpoint(found.state);
    const ground = found && { state: found.state, singlet: found.singlet, energy: found.energy };
    const [evolved, spectra] = await Promise.all([
      quench && executor.run(quenchJob, { input, quench, seed, ground }, hooks),
      spectrum &&
        ground &&
        computeSpectrum(chain, { input, spectrum, seed, ground }, executor, session),
    ]);
    const snapshot = snapshotOf(found, evolved, spectra);
    session.saveIteration(snapshot);
    return snapshot;
  }
  return { physics: physicsOf("model", input.model), settings: {}, warnings: [], run };
}
