import type { Operator } from "../../kpm/block-space.js";
import {
  type Correlation,
  type CorrelationOptions,
  groundStateCorrelation,
} from "../../kpm/correlation.js";
import { clusterPerturbation, momentumCorrelation } from "../../kpm/electron-spectra.js";
import { outerBounds } from "../../kpm/system.js";
import { thermalResponse } from "../../kpm/thermal/thermal-response.js";
import type { Context } from "../../kpm/workers.js";
import type { Estimate } from "../../linalg/statistics.js";
import { chainCurrent, chainHamiltonian } from "../../models/electron-phonon.js";
import type { SpinAxis } from "../../models/pauli-sum.js";
import { spinWave } from "../../models/spin-models.js";
import { InputError } from "../../runtime/errors.js";
import { need } from "../input/validate.js";
import {
  type Calculation,
  chart,
  type Outcome,
  type Planner,
  pointsOf,
  resolutionOptions,
} from "../shared/expansions/plan.js";
import { buildChain, buildModel, sourceOf } from "../shared/expansions/system.js";
import { planBath } from "./bath.js";
import type { SpectrumInput } from "./schema.js";

type Input = Parameters<Planner<SpectrumInput>>[0];

interface Probes {
  readonly hamiltonian: Operator;
  readonly operators: readonly Operator[];
  readonly labels: readonly string[];
  /** The length of the chain, if the operator is its current. */
  readonly sites?: number;
}

function momentaOf(
  { momenta = [0] }: Input,
  symbol: string,
): { vectors: number[][]; labels: string[] } {
  const vectors = momenta.map((q) => [q].flat().map((part) => Math.PI * part));
  return { vectors, labels: momenta.map((q) => `${symbol}=${q}`) };
}

function probesOf(input: Input, name: NonNullable<Input["operator"]>): Probes {
  if (name === "current") {
    const chain = buildChain(input.system);
    return {
      hamiltonian: chainHamiltonian(chain),
      operators: [chainCurrent(chain)],
      labels: ["current"],
      sites: chain.sites,
    };
  }
  const { system, cluster } = buildModel(input.system);
  const { vectors, labels } = momentaOf(input, "q");
  const operators = vectors.map((q) =>
    spinWave(need(cluster, "system.model"), name[1] as SpinAxis, q),
  );
  return { hamiltonian: system, operators, labels };
}

/** Three points for each width of a line. */
function frequenciesWithin([from, to]: readonly [number, number], resolution: number): number[] {
  const [low, high] = [from - 5 * resolution, to + 5 * resolution];
  const points = Math.min(20_000, 2 + Math.ceil((3 * (high - low)) / resolution));
  return pointsOf({ from: low, to: high, points }, "frequencies");
}

/** The regular σ(ω) = χ″(ω)/(L ω) with ħ = e = 1, at the frequencies above zero. */
function conductivityCharts(
  frequencies: number[],
  { values, errors }: Estimate,
  sites?: number,
): Outcome["charts"] {
  if (!sites) return {};
  const convert = (curve: Float64Array): Float64Array =>
    curve
      .map((value, at) => value / (sites * frequencies[at]))
      .filter((_, at) => frequencies[at] > 0);
  const curve = { values: convert(values), errors: errors && convert(errors) };
  const points = frequencies.filter((omega) => omega > 0);
  if (points.length === 0) return {};
  return {
    conductivity: chart("Regular part of σ(ω), with ħ = e = 1", "frequency", points, [
      ["sigma", curve],
    ]),
  };
}

function atZeroTemperature(
  input: Input,
  { labels, sites }: Pick<Probes, "labels" | "sites">,
  solve: (options: CorrelationOptions, context: Context) => Promise<Correlation>,
): Calculation {
  const { method, kpm } = input;
  const options: CorrelationOptions =
    method === "hlc" || method === "lanczos"
      ? { method, resolution: need(kpm.resolution, "kpm.resolution") }
      : resolutionOptions(kpm);
  const given = input.frequencies && pointsOf(input.frequencies, "frequencies");
  return {
    async run(context) {
      const { green, range, groundEnergy, degeneracy, moments, resolution } = await solve(
        options,
        context,
      );
      const frequencies = given ?? frequenciesWithin(range, resolution);
      const rows = frequencies.map((omega) =>
        labels.map((_, at) => -green(at, at, omega).im / Math.PI),
      );
      const curves = labels.map(
        (label, at) => [label, { values: Float64Array.from(rows, (row) => row[at]) }] as const,
      );
      const absorption = { values: curves[0][1].values.map((value) => Math.PI * value) };
      const spectrum = chart("Spectral function at T = 0", "frequency", frequencies, curves);
      return {
        charts: { spectrum, ...conductivityCharts(frequencies, absorption, sites) },
        figures: { ground_energy: groundEnergy, degeneracy, moments, resolution },
        resolved: { moments, resolution },
      };
    },
  };
}

function atTemperature(
  input: Input,
  { hamiltonian, operators, labels, sites }: Probes,
): Calculation {
  const { kpm } = input;
  const resolution = need(kpm.resolution, "kpm.resolution");
  const { min, max } = outerBounds(hamiltonian);
  const frequencies = input.frequencies
    ? pointsOf(input.frequencies, "frequencies")
    : frequenciesWithin([0, max - min], resolution);
  const { vectors, propagator } = kpm;
  const timeStep = propagator === "leapfrog" ? kpm.time_step : undefined;
  const options = {
    temperature: need(input.temperature, "temperature"),
    resolution,
    frequencies,
    vectors,
    propagator,
    timeStep,
  };
  return {
    async run(context, seed) {
      const results = [];
      for (const operator of operators) {
        results.push(await thermalResponse(hamiltonian, operator, { ...options, seed }, context));
      }
      const [{ times, groundEnergy, susceptibility }] = results;
      const parts = results.flatMap(({ correlator }, at) =>
        correlator.map((curve, part) => [`${["re", "im"][part]},${labels[at]}`, curve] as const),
      );
      const charts = {
        spectrum: chart(
          "S(ω)",
          "frequency",
          frequencies,
          results.map((result, at) => [labels[at], result.spectrum]),
        ),
        susceptibility: chart(
          "χ″(ω)",
          "frequency",
          frequencies,
          results.map((result, at) => [labels[at], result.susceptibility]),
        ),
        gt: chart("g(t) = ⟨A† A(t)⟩", "time", times, parts),
        ...conductivityCharts(frequencies, susceptibility, sites),
      };
      return { charts, figures: { ground_energy: groundEnergy, resolution } };
    },
  };
}

function ofElectrons(input: Input): Calculation {
  const isCluster = input.method === "cpt";
  const chain = buildChain(input.system, isCluster);
  const { vectors, labels } = momentaOf(input, "k");
  if (vectors.some((k) => k.length > 1))
    throw new InputError("momenta", "a chain has one axis", "Give plain numbers");
  const solve = isCluster ? clusterPerturbation : momentumCorrelation;
  return atZeroTemperature(input, { labels }, (options, context) =>
    solve(chain, vectors.flat(), options, context),
  );
}

const plan: Planner<SpectrumInput> = (input) => {
  const { method } = input;
  if (method === "chebyshev-bath") return planBath(input);
  const source = sourceOf(input.system);
  if (source !== "model") {
    const remedy = 'Give system.model, or use task = "dos" with sites';
    throw new InputError(`system.${source}`, "this task needs a many-body model", remedy);
  }
  const hasElectrons = input.system.model === "holstein-hubbard";
  const { operator = hasElectrons ? "electron" : "sz" } = input;
  if (hasElectrons === operator.startsWith("s")) {
    const remedy = `Choose ${hasElectrons ? '"electron" or "current"' : '"sx", "sy" or "sz"'}`;
    throw new InputError("operator", `this model has no "${operator}"`, remedy);
  }
  if (method === (operator === "electron" ? "boltzmann" : "cpt")) {
    throw new InputError(
      "method",
      `"${method}" does not apply to the operator "${operator}"`,
      'Take "chebyshev"',
    );
  }
  if (operator === "electron") return ofElectrons(input);
  const probes = probesOf(input, operator);
  if (method === "boltzmann") return atTemperature(input, probes);
  return atZeroTemperature(input, probes, (options, context) =>
    groundStateCorrelation(probes.hamiltonian, [{ operators: probes.operators }], options, context),
  );
};

export default plan;
