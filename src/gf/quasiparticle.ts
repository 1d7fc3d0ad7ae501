import { evaluateOnImaginaryAxis } from "./evaluate.js";
import type { Gf } from "./gf.js";
import { coordinate, type ImaginaryFrequencyMesh } from "./mesh.js";

/** Z of each orbital, averaged over the blocks. */
export interface QuasiparticleWeights {
  readonly values: readonly number[];
  readonly errors: readonly number[];
}

/** The lowest frequencies of a T = 0 result carry the error of its time window, so stay above. */
const PROBE_FREQUENCY = 0.01;

/** Im f(iω)/ω of each orbital, averaged over spin. */
function slopes(gf: Gf<ImaginaryFrequencyMesh>, orbitals: number, omega: number): number[] {
  const diagonal = evaluateOnImaginaryAxis(gf, omega).flatMap(({ rows, data }) =>
    Array.from({ length: rows }, (_, index) => data[2 * index * (rows + 1) + 1] / omega),
  );
  return Array.from({ length: orbitals }, (_, orbital) => {
    const spins = diagonal.filter((_, mode) => mode % orbitals === orbital);
    return spins.reduce((sum, value) => sum + value) / spins.length;
  });
}

/**
 * Z = 1/(1 − Im Σ(iω)/ω): at ω_0 on a Matsubara mesh, and at T = 0 extrapolated linearly to ω = 0
 * from 1% and 2% of the half bandwidth. The error includes that of the extrapolation.
 */
export function quasiparticleWeights(
  selfEnergy: Gf<ImaginaryFrequencyMesh>,
  { orbitals, halfBandwidth }: { readonly orbitals: number; readonly halfBandwidth: number },
  selfEnergyError?: Gf<ImaginaryFrequencyMesh>,
): QuasiparticleWeights {
  const isThermal = selfEnergy.mesh.kind === "matsubara";
  const omega = isThermal ? coordinate(selfEnergy.mesh, 0) : PROBE_FREQUENCY * halfBandwidth;
  const [first, second, third] = [1, 2, 3].map((multiple) =>
    slopes(selfEnergy, orbitals, isThermal ? omega : multiple * omega),
  );
  const noise = selfEnergyError ? slopes(selfEnergyError, orbitals, omega) : first.map(() => 0);
  const values = first.map((slope, orbital) => 1 / (1 - 2 * slope + second[orbital]));
  const errors = values.map((z, orbital) => {
    const curvature = first[orbital] - 2 * second[orbital] + third[orbital];
    return z ** 2 * Math.hypot(noise[orbital], curvature);
  });
  return { values, errors };
}
