import type { Operator } from "../../kpm/block-space.js";
import { hamiltonianOf, systemDimension } from "../../kpm/system.js";
import { doubleExchange } from "../../kpm/thermal/double-exchange.js";
import { microcanonicalAverages } from "../../kpm/thermal/microcanonical.js";
import { thermalAverages } from "../../kpm/thermal/thermal.js";
import { sampleHamiltonian } from "../../lattice/sample/sample.js";
import type { Estimate } from "../../linalg/statistics.js";
import { spinObservable } from "../../models/spin-models.js";
import { InputError } from "../../runtime/errors.js";
import { need } from "../input/validate.js";
import {
  type Calculation,
  chart,
  type Outcome,
  type Planner,
  pointsOf,
  seeded,
} from "../shared/expansions/plan.js";
import { buildSample, buildSystem } from "../shared/expansions/system.js";
import type { ThermalInput } from "./schema.js";

type Input = Parameters<Planner<ThermalInput>>[0];

const TITLES: Record<string, string> = {
  energy: "Energy per site",
  specific_heat: "Specific heat per site",
  entropy: "Entropy per site",
  spread: "Standard deviation of the energy per site",
  correlation: "⟨S_i·S_j⟩ per bond",
  zz: "⟨Sᶻ_i Sᶻ_j⟩ per bond",
  magnetization: "Magnetisation per site",
  m2: "Square of the magnetisation per site",
  filling: "Electrons per site",
  binder: "Binder cumulant",
  acceptance: "Accepted part of the proposals",
};

function chartsOf(
  axis: string,
  points: number[],
  curves: Record<string, Estimate>,
): Outcome["charts"] {
  const entries = Object.entries(curves);
  return Object.fromEntries(
    entries.map(([name, curve]) => [name, chart(TITLES[name], axis, points, [[name, curve]])]),
  );
}

function temperaturesOf(input: Input): number[] {
  return pointsOf(need(input.temperatures, "temperatures"), "temperatures", "positive");
}

/** Each update takes a full trace, whose cost grows with the square of the size. */
const MAX_DOUBLE_EXCHANGE_SITES = 4096;
const LOW_ACCEPTANCE = 0.05;

function monteCarlo(input: Input, folder: string): Calculation {
  const { system, data } = buildSample(input.system, folder);
  const options = { temperatures: temperaturesOf(input), mu: input.mu, updates: input.kpm.updates };
  if (systemDimension(system) > MAX_DOUBLE_EXCHANGE_SITES || sampleHamiltonian(system).isComplex) {
    const remedy = `Take at most ${MAX_DOUBLE_EXCHANGE_SITES} sites, with real hoppings`;
    throw new InputError("system", "double exchange cannot use this sample", remedy);
  }
  return {
    data,
    async run(context, seed) {
      const result = await doubleExchange(
        sampleHamiltonian(seeded(system, seed)),
        { ...options, seed },
        context,
      );
      const isStuck = Math.min(...result.acceptance.values) < LOW_ACCEPTANCE;
      const failure = isStuck
        ? "a chain accepted under 5% of its proposals, so its errors are too small"
        : undefined;
      return { charts: chartsOf("temperature", options.temperatures, result), failure };
    },
  };
}

const MTPQ_WARNING =
  'The temperatures of "mtpq" are approximate, and its errors leave that bias out.';

const plan: Planner<ThermalInput> = (input, folder) => {
  const { method, kpm } = input;
  if (method === "double-exchange") return monteCarlo(input, folder);
  const { system, data, cluster } = buildSystem(input.system, folder);
  const names = cluster ? (input.observables ?? []) : [];
  const observables = cluster ? names.map((name) => spinObservable(cluster, name)) : [];
  const sites =
    cluster?.positions.length ?? (input.system.model ? (input.system.size?.[0] ?? 1) : 1);
  const hamiltonian = (seed: number): Operator => hamiltonianOf(seeded(system, seed));
  const perSite = ({ values, errors }: Estimate): Estimate => ({
    values: values.map((value) => value / sites),
    errors: errors?.map((error) => error / sites),
  });
  const named = (curves: Estimate[]): Record<string, Estimate> =>
    Object.fromEntries(names.map((name, at) => [name, curves[at]]));
  const work = { system, products: 500 };

  if (method === "cpgf" || method === "mclm" || (method === "mtpq" && input.energies)) {
    const targets = pointsOf(need(input.energies, "energies"), "energies");
    const { vectors, resolution } = kpm;
    if (vectors === "all")
      throw new InputError("kpm.vectors", 'is "all"', "Give a number for this method");
    const options = {
      method,
      vectors,
      resolution,
      observables,
      energies: targets.map((energy) => energy * sites),
    };
    return {
      data,
      work,
      async run(context, seed) {
        const result = await microcanonicalAverages(
          hamiltonian(seed),
          { ...options, seed },
          context,
        );
        const curves = {
          energy: perSite(result.energy),
          spread: perSite(result.spread),
          ...named(result.observables),
        };
        const figures = { ground_energy: result.groundEnergy, sites };
        return {
          charts: chartsOf("target", targets, curves),
          figures,
          resolved: { resolution: result.resolution },
        };
      },
    };
  }

  const temperatures = temperaturesOf(input);
  const options = {
    method,
    temperatures,
    observables,
    vectors: kpm.vectors,
    exactStates: kpm.exact_states,
  };
  return {
    data,
    work,
    async run(context, seed) {
      const result = await thermalAverages(hamiltonian(seed), { ...options, seed }, context);
      const [energy, heat, entropy] = [result.energy, result.specificHeat, result.entropy].map(
        perSite,
      );
      const curves = { energy, specific_heat: heat, entropy, ...named(result.observables) };
      const excess = Math.max(...result.entropy.values) - Math.log(systemDimension(system));
      return {
        charts: chartsOf("temperature", temperatures, curves),
        figures: { ground_energy: result.groundEnergy, sites },
        findings: [
          {
            name: "entropy above ln D",
            measured: Math.max(0, excess),
            expected: 0,
            tolerance: 1e-3,
          },
        ],
        warnings: method === "mtpq" ? [MTPQ_WARNING] : [],
      };
    },
  };
};

export default plan;
