import type { FrequencyMeshes } from "../gf/gf.js";
import {
  asinhOfSinh,
  type ImaginaryAxisMesh,
  type ImaginaryFrequencyMesh,
  type MatsubaraMesh,
  type RealFrequencyMesh,
} from "../gf/mesh.js";
import type { EnergyScales } from "../models/energy-scales.js";
import { InputError } from "../runtime/errors.js";
import { checkValue, POSITIVE } from "../runtime/options.js";

/** Real meshes reach this multiple of the spectral radius. */
const REAL_RANGE = 1.5;
/** Matsubara meshes reach this multiple of it, where three moments describe the tail well. */
const MATSUBARA_RANGE = 10;
const MIN_MATSUBARA_SIZE = 128;
const MAX_MESH_SIZE = 200_001;

function checkSize(key: string, size: number, remedy: string): void {
  if (size <= MAX_MESH_SIZE) return;
  throw new InputError(key, `needs ${size} frequencies, more than ${MAX_MESH_SIZE}`, remedy);
}

/** Symmetric, with ω = 0 on it, in steps of half the broadening. */
export function realMesh(scales: EnergyScales, broadening: number): RealFrequencyMesh {
  checkValue("solver.broadening", broadening, POSITIVE);
  const step = broadening / 2;
  const steps = Math.ceil((REAL_RANGE * scales.spectralRadius) / step);
  const [max, size] = [steps * step, 2 * steps + 1];
  checkSize("solver.broadening", size, "Use a larger broadening");
  return { kind: "real-frequency", min: -max, max, size, broadening };
}

/** Eight decades of the imaginary axis around the half bandwidth, and the real axis. */
export function zeroTemperatureMeshes(scales: EnergyScales, broadening: number): FrequencyMeshes {
  const { halfBandwidth } = scales;
  return {
    imaginary: {
      kind: "imaginary-axis",
      min: 1e-4 * halfBandwidth,
      max: 1e4 * halfBandwidth,
      size: 185,
    },
    real: realMesh(scales, broadening),
  };
}

/** In half bandwidths, the lowest frequency of the meshes that reach every energy scale. */
const LOWEST_FREQUENCY = 1e-8;
/** Neighbours on the logarithmic part of the fine mesh differ by this fraction … */
const FINE_RATIO = 0.06;
/** … and on its uniform part by this many half bandwidths at most. */
const FINE_STEP = 0.01;
/** Its distance from the real axis, over the lowest frequency. It keeps band edges finite. */
const FINE_DISTANCE = 1e-3;

export const POINTS_PER_DECADE = 23;

/** The imaginary axis from `lowest` to 10⁴ half bandwidths. */
export function wholeImaginaryAxis(
  { halfBandwidth }: EnergyScales,
  lowest = LOWEST_FREQUENCY,
): ImaginaryAxisMesh {
  const [min, max] = [lowest * halfBandwidth, 1e4 * halfBandwidth];
  return {
    kind: "imaginary-axis",
    min,
    max,
    size: Math.round(POINTS_PER_DECADE * Math.log10(max / min)) + 1,
  };
}

/** The real axis itself, over the range of `real`: as dense as that, and denser towards ω = 0. */
export function fineMesh(
  { halfBandwidth }: EnergyScales,
  real: RealFrequencyMesh,
  lowest = LOWEST_FREQUENCY,
): RealFrequencyMesh {
  const from = lowest * halfBandwidth;
  const to = Math.min(real.broadening / 2, FINE_STEP * halfBandwidth) / FINE_RATIO;
  const size = 2 * Math.ceil(asinhOfSinh(to / from, real.max / to) / FINE_RATIO) + 1;
  return {
    ...real,
    size,
    broadening: FINE_DISTANCE * from,
    logarithmicFrom: from,
    logarithmicTo: to,
  };
}

function matsubaraSize({ spectralRadius }: EnergyScales, beta: number): number {
  const needed = Math.ceil((MATSUBARA_RANGE * spectralRadius * beta) / (2 * Math.PI));
  return Math.max(MIN_MATSUBARA_SIZE, needed);
}

/** From this many Matsubara frequencies on, a logarithmic mesh takes their place. */
const MANY_MATSUBARA = 10_000;

/** The imaginary axis of a solver that reaches any temperature. */
export function thermalAxis(scales: EnergyScales, beta: number): ImaginaryFrequencyMesh {
  if (matsubaraSize(scales, beta) < MANY_MATSUBARA) return matsubaraMeshes(scales, beta).imaginary;
  const min = Math.PI / beta;
  return { ...wholeImaginaryAxis(scales, min / scales.halfBandwidth), min, beta };
}

/** Fermionic Matsubara frequencies; with a broadening, the real axis too. */
export function matsubaraMeshes(
  scales: EnergyScales,
  beta: number,
  broadening?: number,
): FrequencyMeshes {
  checkValue("solver.beta", beta, POSITIVE);
  const size = matsubaraSize(scales, beta);
  checkSize("solver.beta", size, "Use a smaller beta, or a solver at zero temperature");
  const imaginary: MatsubaraMesh = { kind: "matsubara", beta, statistic: "fermion", size };
  if (broadening === undefined) return { imaginary };
  return { imaginary, real: realMesh(scales, broadening) };
}
