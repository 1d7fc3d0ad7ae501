import {
  type ChebyshevSpectrum,
  chebyshevNodes,
  damped,
  greenAt,
} from "../../gf/chebyshev/spectrum.js";
import { bosonSiteSpectrum, polaronDmft } from "../../kpm/bath/polaron-dmft.js";
import * as C from "../../linalg/complex.js";
import { InputError } from "../../runtime/errors.js";
import { need } from "../input/validate.js";
import {
  type Calculation,
  type Chart,
  chart,
  orderOptions,
  type Planner,
  pointsOf,
} from "../shared/expansions/plan.js";
import type { SpectrumInput } from "./schema.js";

/** Above this, the bath's interval or the cut of the phonons is too narrow. */
const LOST_WEIGHT = 1e-3;

/** The task `spectrum` for one electron with phonons in an infinite band. */
export function planBath(input: Parameters<Planner<SpectrumInput>>[0]): Calculation {
  const { system, kpm } = input;
  const { model, half_bandwidth: halfBandwidth = 1, phonons: bosons } = system;
  const { phonon_frequency: frequency = 1, polaron_energy: polaronEnergy = 0 } = system;
  const options = { ...orderOptions(kpm), halfBandwidth, frequency, polaronEnergy, bosons };
  const given = input.frequencies && pointsOf(input.frequencies, "frequencies");
  function chartOf(undamped: ChebyshevSpectrum, isSelfEnergy = false): Chart {
    const series = damped(undamped, { name: "jackson" });
    const points = given ?? [...chebyshevNodes(series, Math.min(2 * series.moments.length, 8192))];
    const values = points.map((omega) => greenAt(series, C.complex(omega)));
    const [re, im] = [
      Float64Array.from(values, ({ re }) => re),
      Float64Array.from(values, ({ im }) => im),
    ];
    if (isSelfEnergy)
      return chart("Self-energy", "frequency", points, [
        ["re", { values: re }],
        ["im", { values: im }],
      ]);
    return chart("Local spectral function", "frequency", points, [
      ["A", { values: im.map((value) => -value / Math.PI) }],
    ]);
  }

  if (model === "boson-site") {
    const site = {
      ...options,
      depth: system.depth,
      hopping: need(system.hopping, "system.hopping"),
    };
    return {
      async run(context) {
        const { spectrum, resolution } = await bosonSiteSpectrum(site, context);
        const resolved = { moments: spectrum.moments.length, resolution };
        return { charts: { spectrum: chartOf(spectrum) }, figures: resolved, resolved };
      },
    };
  }
  if (model !== "polaron") {
    throw new InputError(
      "system.model",
      'the method "chebyshev-bath" needs a bath',
      'Choose "boson-site" or "polaron"',
    );
  }
  if (system.lattice && system.lattice !== "chain") {
    throw new InputError(
      "system.lattice",
      `is "${system.lattice}"`,
      'Give "chain", or leave it out for the Bethe lattice',
    );
  }
  if (bosons === 0) throw new InputError("system.phonons", "is 0", "Keep at least one phonon");
  const settings = { ...options, lattice: system.lattice, maxIterations: kpm.max_iterations };
  return {
    async run(context) {
      const result = await polaronDmft(settings, context);
      const { spectrum, iterations, resolution, lostWeight } = result;
      const resolved = { moments: spectrum.moments.length, resolution };
      let failure: string | undefined;
      if (!result.converged)
        failure = `the moments still change by ${result.change.toPrecision(2)}; raise kpm.max_iterations`;
      if (Math.abs(lostWeight) > LOST_WEIGHT) {
        failure = `the bath misses ${lostWeight.toPrecision(2)} of the weight; raise system.phonons or kpm.moments`;
      }
      return {
        charts: { spectrum: chartOf(spectrum), sigma_w: chartOf(result.selfEnergy, true) },
        figures: { ...resolved, iterations, phonons: result.bosons },
        findings: [
          {
            name: "weight outside the bath's interval",
            measured: lostWeight,
            expected: 0,
            tolerance: LOST_WEIGHT,
          },
        ],
        resolved,
        failure,
      };
    },
  };
}
