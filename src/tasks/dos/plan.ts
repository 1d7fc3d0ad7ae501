import { chebyshevNodes, nodeWidths } from "../../gf/chebyshev/spectrum.js";
import {
  checkSites,
  type Density,
  densityOfStates,
  localDensities,
  typicalDensity,
} from "../../kpm/density-of-states.js";
import { oscillatorDensity } from "../../kpm/forced-oscillator.js";
import { DEFAULT_MOMENTS } from "../../kpm/projector.js";
import { systemDimension } from "../../kpm/system.js";
import type { Scaling } from "../../linalg/krylov/chebyshev.js";
import type { Estimate } from "../../linalg/statistics.js";
import type { Finding } from "../../observables/finding.js";
import { need } from "../input/validate.js";
import {
  type Chart,
  chart,
  ensembleOptions,
  type Outcome,
  orderOptions,
  type Planner,
  pointsOf,
  resolutionOptions,
  seeded,
  vectorCount,
} from "../shared/expansions/plan.js";
import { buildSystem } from "../shared/expansions/system.js";
import type { Figures } from "../task.js";
import type { DosInput } from "./schema.js";

export function expansionFigures({ scaling, projector }: Omit<Density, "energies">): Figures {
  const { centre, radius } = scaling;
  const bounds = [centre - radius, centre + radius];
  return { moments: projector.count, resolution: projector.resolution, bounds };
}

/** Only the default energies cover the whole spectrum. */
function sumRule(scaling: Scaling, energies: Float64Array, { values }: Estimate): Finding[] {
  if (energies[0] !== chebyshevNodes(scaling, energies.length)[0]) return [];
  const widths = nodeWidths(scaling, energies.length);
  const measured = values.reduce((sum, value, at) => sum + value * widths[at], 0);
  return [{ name: "weight of the density of states", measured, expected: 1, tolerance: 1e-3 }];
}

function momentChart({ centre, radius }: Scaling, curves: [string, Float64Array][]): Chart {
  const title = `Undamped Chebyshev moments of (H − ${centre})/${radius}`;
  const orders = curves[0][1].map((_, order) => order);
  return chart(
    title,
    "order",
    orders,
    curves.map(([label, values]) => [label, { values }]),
  );
}

const plan: Planner<DosInput> = (input, folder) => {
  const { method, kpm } = input;
  const { system: recipe, data } = buildSystem(input.system, folder);
  const energies = input.energies && pointsOf(input.energies, "energies");
  const sites = method === "chebyshev" || method === "fourier" ? input.sites : undefined;
  if (sites) checkSites(recipe, sites, "sites");
  const traces = {
    ...ensembleOptions(kpm, recipe),
    vectors: sites?.length ?? kpm.vectors,
    energies,
  };
  const states = systemDimension(recipe);

  if (method === "forced-oscillator") {
    const options = {
      ...traces,
      resolution: need(kpm.resolution, "kpm.resolution"),
      timeStep: kpm.time_step,
    };
    return {
      data,
      async run(context, seed) {
        const result = await oscillatorDensity(seeded(recipe, seed), { ...options, seed }, context);
        const dos = chart("Density of states, per state", "energy", result.energies, [
          ["dos", result.density],
        ]);
        return { charts: { dos }, figures: { states, resolution: options.resolution } };
      },
    };
  }

  const series = method === "fourier" ? "fourier" : "chebyshev";
  const options = {
    ...traces,
    ...(series === "fourier" ? orderOptions : resolutionOptions)(kpm),
    series,
  } as const;
  function outcome(
    result: Density,
    curves: [string, Estimate][],
    others: Outcome["charts"],
  ): Outcome {
    const dos = chart(
      `${sites ? "Local density" : "Density"} of states, per state`,
      "energy",
      result.energies,
      curves,
    );
    const resolved = expansionFigures(result);
    const findings = sumRule(result.scaling, result.energies, curves[0][1]);
    return { charts: { dos, ...others }, figures: { states, ...resolved }, resolved, findings };
  }
  const products = (vectorCount(traces, recipe) * (options.moments ?? DEFAULT_MOMENTS)) / 2;
  return {
    data,
    work: { system: recipe, products },
    async run(context, seed) {
      const [system, settings] = [seeded(recipe, seed), { ...options, seed }];
      if (method === "typical") {
        const result = await typicalDensity(system, settings, context);
        const typical = chart("Geometric mean of the local densities", "energy", result.energies, [
          ["typical", result.typical],
        ]);
        return outcome(result, [["dos", result.density]], { typical_dos: typical });
      }
      if (sites) {
        const result = await localDensities(system, sites, settings, context);
        const label = <Value>(value: Value, at: number): [string, Value] => [
          `site ${sites[at]}`,
          value,
        ];
        const moments = momentChart(result.scaling, result.moments.map(label));
        return outcome(
          result,
          result.densities.map(label),
          series === "fourier" ? {} : { moments },
        );
      }
      const { spectrum, ...result } = await densityOfStates(system, settings, context);
      const others: Outcome["charts"] = spectrum
        ? { moments: momentChart(spectrum, [["moment", spectrum.moments]]) }
        : {};
      return outcome(result, [["dos", result.density]], others);
    },
  };
};

export default plan;
