import { kuboBastin } from "../../kpm/conductivity/kubo-bastin.js";
import { kuboGreenwood } from "../../kpm/conductivity/kubo-greenwood.js";
import type { Component } from "../../kpm/conductivity/moment-table.js";
import { opticalConductivity } from "../../kpm/conductivity/optical.js";
import { oscillatorConductivity } from "../../kpm/conductivity/oscillator-conductivity.js";
import { distributions } from "../../kpm/occupation.js";
import type { TraceOptions } from "../../kpm/trace.js";
import type { Sample } from "../../lattice/sample/sample.js";
import type { Estimate } from "../../linalg/statistics.js";
import { InputError } from "../../runtime/errors.js";
import { expansionFigures } from "../dos/plan.js";
import { need } from "../input/validate.js";
import {
  type Calculation,
  chart,
  ensembleOptions,
  type Outcome,
  orderOptions,
  type Planner,
  pointsOf,
  resolutionOptions,
  seeded,
  short,
} from "../shared/expansions/plan.js";
import { buildSample } from "../shared/expansions/system.js";
import type { ConductivityInput } from "./schema.js";

type Input = Parameters<Planner<ConductivityInput>>[0];

interface Common extends TraceOptions {
  readonly sample: Sample;
  readonly component: Component;
  readonly mu: number[];
  readonly title: string;
}

/** More numbers than these belong in `export`, and not in the summary. */
const MAX_FIGURES = 16;
const MAX_CURVES = 256;

function figuresOf(curves: readonly Estimate[]): Pick<Outcome, "figures" | "errors"> {
  if (curves.length * curves[0].values.length > MAX_FIGURES) return {};
  const errors = curves[0].errors && {
    conductivity: curves.flatMap(({ errors = [] }) => [...errors]),
  };
  return { figures: { conductivity: curves.flatMap(({ values }) => [...values]) }, errors };
}

function checkCurves(count: number): void {
  if (count <= MAX_CURVES) return;
  throw new InputError("mu", `it asks for ${count} curves`, `Ask for at most ${MAX_CURVES}`);
}

function frequenciesOf(input: Input): number[] {
  return pointsOf(need(input.frequencies, "frequencies"), "frequencies", "positive");
}

function fromTable(input: Input, { sample, title, mu, ...common }: Common): Calculation["run"] {
  const temperatures = pointsOf(input.temperatures ?? [0], "temperatures", "zero");
  const options = {
    ...common,
    ...resolutionOptions(input.kpm),
    chemicalPotentials: mu,
    temperatures,
  };
  const frequencies = input.method === "optical" ? frequenciesOf(input) : undefined;
  const labels = frequencies
    ? distributions(options).map(({ mu, temperature }) => `mu=${short(mu)},T=${short(temperature)}`)
    : temperatures.map((temperature) => `T=${short(temperature)}`);
  checkCurves(labels.length);
  return async (context, seed) => {
    const result = frequencies
      ? await opticalConductivity(seeded(sample, seed), { ...options, seed, frequencies }, context)
      : await kuboBastin(seeded(sample, seed), { ...options, seed }, context);
    const curves = result.conductivity.map((curve, at) => [labels[at], curve] as const);
    const conductivity = chart(title, frequencies ? "frequency" : "mu", frequencies ?? mu, curves);
    const [resolved, { figures, errors }] = [
      expansionFigures(result),
      figuresOf(result.conductivity),
    ];
    return { charts: { conductivity }, figures: { ...resolved, ...figures }, errors, resolved };
  };
}

const CURVE_TITLES: Record<string, string> = {
  autocorrelation: "Velocity autocorrelation",
  displacement: "Mean square displacement ΔX²",
  quotient: "ρ ΔX²/2t, in e²/h for one spin",
  length: "Length L = 2√ΔX²",
  conductance: "Conductance of the length L, in e²/h for one spin",
};

function fromTime(
  input: Input,
  { sample, title, mu, component, ...common }: Common,
): Calculation["run"] {
  const { kpm } = input;
  if (component[0] !== component[1]) {
    throw new InputError("component", "this method has only the diagonal", 'Take "kubo-bastin"');
  }
  checkCurves(mu.length);
  const options = {
    ...common,
    ...(kpm.series === "fourier" ? orderOptions : resolutionOptions)(kpm),
    correlator: input.method === "displacement" ? "displacement" : "autocorrelation",
    series: kpm.series,
    axis: component[0],
    energies: mu,
    timeStep: need(kpm.time_step, "kpm.time_step"),
    steps: need(kpm.steps, "kpm.steps"),
  } as const;
  return async (context, seed) => {
    const result = await kuboGreenwood(seeded(sample, seed), { ...options, seed }, context);
    const charts: Outcome["charts"] = {
      dos: chart("Density of states, per state", "energy", mu, [["dos", result.density]]),
    };
    for (const [name, curves] of Object.entries(result.curves)) {
      const labelled = curves.map((curve, at) => [`mu=${short(mu[at])}`, curve] as const);
      charts[name] = chart(CURVE_TITLES[name] ?? title, "time", result.times, labelled);
    }
    // The semiclassical conductivity is the largest that the running one reaches.
    const largest = result.curves.conductivity.map(({ values, errors }) => {
      const at = values.indexOf(Math.max(...values));
      return { values: values.slice(at, at + 1), errors: errors?.slice(at, at + 1) };
    });
    const [resolved, { figures, errors }] = [expansionFigures(result), figuresOf(largest)];
    const isCoarse =
      options.correlator === "autocorrelation" && options.timeStep * result.scaling.radius > 1;
    const warnings = isCoarse
      ? [
          `The time integral needs a kpm.time_step below ${short(1 / result.scaling.radius)}; "displacement" allows any.`,
        ]
      : [];
    return { charts, figures: { ...resolved, ...figures }, errors, resolved, warnings };
  };
}

function fromOscillator(
  input: Input,
  { sample, title, mu, ...common }: Common,
): Calculation["run"] {
  checkCurves(mu.length);
  const options = {
    ...common,
    frequencies: frequenciesOf(input),
    resolution: need(input.kpm.resolution, "kpm.resolution"),
    timeStep: input.kpm.time_step,
    pauliBlocking: input.pauli_blocking,
  };
  const isBlurred = Math.min(...options.frequencies) < 2 * options.resolution;
  const warnings = isBlurred ? ["Frequencies below twice kpm.resolution are not resolved."] : [];
  return async (context, seed) => {
    const curves: [string, Estimate][] = [];
    for (const fermiEnergy of mu) {
      const result = await oscillatorConductivity(
        seeded(sample, seed),
        { ...options, fermiEnergy, seed },
        context,
      );
      curves.push([`mu=${short(fermiEnergy)}`, result.conductivity]);
    }
    const conductivity = chart(title, "frequency", options.frequencies, curves);
    return { charts: { conductivity }, ...figuresOf(curves.map(([, curve]) => curve)), warnings };
  };
}

const PLANS = {
  "kubo-bastin": fromTable,
  optical: fromTable,
  autocorrelation: fromTime,
  displacement: fromTime,
  "forced-oscillator": fromOscillator,
};

const plan: Planner<ConductivityInput> = (input, folder) => {
  const { system: sample, data } = buildSample(input.system, folder);
  const { component: name = "xx", kpm } = input;
  const component = ["xyz".indexOf(name[0]), "xyz".indexOf(name[1])] as const;
  const dimension = sample.size.length;
  if (Math.max(...component) >= dimension) {
    const remedy = `Use the axes ${[..."xyz".slice(0, dimension)].join(", ")}`;
    throw new InputError("component", `the lattice has ${dimension} dimensions`, remedy);
  }
  const title = `σ_${name} for one spin, in e²/h${[" × length", "", " per length"][dimension - 1]}`;
  const common = {
    ...ensembleOptions(kpm, sample),
    vectors: kpm.vectors,
    mu: pointsOf(input.mu, "mu"),
  };
  return { data, run: PLANS[input.method](input, { ...common, sample, component, title }) };
};

export default plan;
