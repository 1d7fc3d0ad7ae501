import { axesOf, type FrequencyGf } from "../gf/gf.js";
import { causalityViolation } from "../gf/spectrum.js";
import type { EnergyScales } from "../models/energy-scales.js";
import { NumericalError } from "../runtime/errors.js";
import type { ImpuritySolution } from "./solver.js";

/** Smaller violations, in units of the half bandwidth, are rounding. */
const NEGLIGIBLE = 1e-6;

function check(name: string, gf: FrequencyGf, unit: number): string[] {
  return axesOf(gf).flatMap((values) => {
    const { size, block, omega } = causalityViolation(values);
    const axis = values === gf.imaginary ? "imaginary" : "real";
    const place = `in block ${block} at ω = ${omega.toPrecision(3)} on the ${axis} axis`;
    if (!Number.isFinite(size)) throw new NumericalError(`${name} is not finite ${place}.`);
    if (size <= NEGLIGIBLE * unit) return [];
    return [
      `${name} is not causal: its imaginary part reaches +${size.toPrecision(2)} ${place}. ` +
        "If that matters, raise the solver's accuracy or its broadening.",
    ];
  });
}

/** Warnings about a positive Im Δ. Throws if Δ is not finite. */
export function hybridizationWarnings(hybridization: FrequencyGf, scales: EnergyScales): string[] {
  return check("The hybridization", hybridization, scales.halfBandwidth);
}

/** Warnings about a positive Im G or Im Σ. Throws if they are not finite. */
export function solutionWarnings(solution: ImpuritySolution, scales: EnergyScales): string[] {
  return [
    ...check("The Green's function", solution.green, 1 / scales.halfBandwidth),
    ...check("The self-energy", solution.selfEnergy, scales.halfBandwidth),
  ];
}
