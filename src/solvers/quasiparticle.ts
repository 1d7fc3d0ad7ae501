import { evaluateOnImaginaryAxis } from "../gf/evaluate.js";
import type { Gf } from "../gf/gf.js";
import { coordinate, type ImaginaryFrequencyMesh } from "../gf/mesh.js";
import { sumOf } from "../linalg/arrays.js";
import type { Phase } from "./solver.js";

/** Z of each orbital, averaged over the blocks. */
export interface QuasiparticleWeights {
  readonly values: readonly number[];
  readonly errors: readonly number[];
}

/** The lowest frequencies of a T = 0 result carry the error of its time window, so stay above. */
const PROBE_FREQUENCY = 0.01;

export interface QuasiparticleOptions {
  readonly orbitals: number;
  readonly halfBandwidth: number;
  /** The least frequency over which the error of Σ can vary: 2/T for a time window T. */
  readonly resolution?: number;
}

/** Im f(iω) of each orbital, averaged over spin. */
function imaginaryParts(gf: Gf<ImaginaryFrequencyMesh>, orbitals: number, omega: number): number[] {
  const diagonal = evaluateOnImaginaryAxis(gf, omega).flatMap(({ rows, data }) =>
    Array.from({ length: rows }, (_, index) => data[2 * index * (rows + 1) + 1]),
  );
  return Array.from({ length: orbitals }, (_, orbital) => {
    const spins = diagonal.filter((_, mode) => mode % orbitals === orbital);
    return sumOf(spins) / spins.length;
  });
}

/** The derivative at 0 from the values at ω, 2ω, 3ω and 4ω; a constant error in them drops out. */
function slopeAtZero(
  [first, second, third, fourth]: readonly number[],
  omega: number,
): { slope: number; error: number } {
  // Where Σ has a pole at zero, or damps the quasiparticles away, only the ratio makes sense.
  if (Math.abs(second) <= Math.abs(first)) return { slope: first / omega, error: 0 };
  const quadratic = (-5 * first + 8 * second - 3 * third) / (2 * omega);
  const cubic = (-26 * first + 57 * second - 42 * third + 11 * fourth) / (6 * omega);
  return { slope: quadratic, error: Math.abs(cubic - quadratic) };
}

/**
 * At T > 0, Z = 1/(1 − Im Σ(iω_0)/ω_0). At T = 0, Z = 1/(1 − ∂ Re Σ/∂ω), and that slope
 * is the one of Im Σ(iω), taken from 1% to 4% of the half bandwidth.
 */
export function quasiparticleWeights(
  selfEnergy: Gf<ImaginaryFrequencyMesh>,
  { orbitals, halfBandwidth, resolution = 0 }: QuasiparticleOptions,
  selfEnergyError?: Gf<ImaginaryFrequencyMesh>,
): QuasiparticleWeights {
  const isThermal = selfEnergy.mesh.beta !== undefined;
  const omega = isThermal ? coordinate(selfEnergy.mesh, 0) : PROBE_FREQUENCY * halfBandwidth;
  const samples = (isThermal ? [1] : [1, 2, 3, 4]).map((multiple) =>
    imaginaryParts(selfEnergy, orbitals, multiple * omega),
  );
  const errorScale = isThermal ? omega : Math.max(omega, resolution);
  const noise = selfEnergyError && imaginaryParts(selfEnergyError, orbitals, errorScale);
  const weights = samples[0].map((first, orbital) => {
    const values = samples.map((sample) => sample[orbital]);
    const { slope, error } = isThermal
      ? { slope: first / omega, error: 0 }
      : slopeAtZero(values, omega);
    const z = 1 / (1 - slope);
    return { z, error: z ** 2 * Math.hypot(error, (noise?.[orbital] ?? 0) / errorScale) };
  });
  return { values: weights.map(({ z }) => z), errors: weights.map(({ error }) => error) };
}

/** Z = 1/(1 − Im Σ(iω)/ω) at the lowest frequency, of a Σ that holds there. It is 0 in a Mott insulator. */
export function limitingWeights(
  selfEnergy: Gf<ImaginaryFrequencyMesh>,
  selfEnergyError: Gf<ImaginaryFrequencyMesh>,
  phases: readonly Phase[],
): QuasiparticleWeights {
  const omega = coordinate(selfEnergy.mesh, 0);
  const [parts, errors] = [selfEnergy, selfEnergyError].map((gf) =>
    imaginaryParts(gf, phases.length, omega),
  );
  const values = parts.map((part, orbital) =>
    phases[orbital] === "mott-insulator" ? 0 : 1 / (1 - part / omega),
  );
  return { values, errors: values.map((z, orbital) => (z ** 2 * errors[orbital]) / omega) };
}
