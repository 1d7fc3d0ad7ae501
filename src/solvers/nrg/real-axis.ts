// Σ and χ on the real axis. Their errors are the changes with the grid, the cutoff and the smoothing.

import { inQuadrature, subtract } from "../../gf/arithmetic.js";
import type { Gf } from "../../gf/gf.js";
import type { RealFrequencyMesh } from "../../gf/mesh.js";
import { SmoothedPoles, type Smoothing } from "../../gf/smoothed-poles.js";
import { addScaled } from "../../linalg/arrays.js";
import { columnVector } from "../../linalg/dense/matrix.js";
import { binFrequencies } from "../../nrg/frequency-bins.js";
import { realSelfEnergy } from "./correlators.js";
import type { Resolution } from "./resolution.js";
import type { ShiftedChains } from "./shifted-chains.js";
import type { SolvedChains } from "./solved-chains.js";

type OnRealAxis = Gf<RealFrequencyMesh>;

/** With a coarser grid, and with a lower cutoff. */
export type Variants = readonly [ShiftedChains, ShiftedChains];

type Evaluation = (chains: ShiftedChains, smoothing: Smoothing) => OnRealAxis;

/** The width in ln ω, over the distance ln Λ/shifts between the poles of neighbouring grids. */
const WIDTH = 0.6;
/** The width near ω = 0, in units of T. */
const THERMAL_WIDTH = 0.3;
/** The bias grows as the square of the width, so this factor changes a result by as much as its bias. */
const WIDER = Math.SQRT2;

export function smoothingOf({ lambda, shifts }: Resolution, temperature: number): Smoothing {
  const width = (WIDTH * Math.log(lambda)) / shifts;
  return { width, crossover: (THERMAL_WIDTH * temperature) / width };
}

export function realAxisValue(
  { chains, resolution, temperature }: SolvedChains,
  evaluate: Evaluation,
): OnRealAxis {
  return evaluate(chains, smoothingOf(resolution, temperature));
}

export function realAxisError(
  { chains, resolution, temperature }: SolvedChains,
  [grid, cutoff]: Variants,
  evaluate: Evaluation,
): OnRealAxis {
  const smoothing = smoothingOf(resolution, temperature);
  const wider = { ...smoothing, width: WIDER * smoothing.width };
  const [value, smoother] = [smoothing, wider].map((each) => evaluate(chains, each));
  return inQuadrature([
    subtract(smoother, value),
    // The coarser grid needs the wider smoothing.
    subtract(evaluate(grid, wider), smoother),
    subtract(evaluate(cutoff, smoothing), value),
  ]);
}

export function selfEnergyOn(mesh: RealFrequencyMesh): Evaluation {
  return ({ correlators }, smoothing) => realSelfEnergy(correlators, mesh, smoothing);
}

/** χ(z) = Σ weight · tanh(ω/2T)/(ω − z), from the weights of the anticommutator. */
export function susceptibilityOn(
  mesh: RealFrequencyMesh,
  name: "spin" | "charge",
  temperature: number,
): Evaluation {
  return ({ outputs, bins }, smoothing) => {
    const energies = binFrequencies(bins);
    const sum = new Float64Array(energies.length);
    for (const { responses } of outputs)
      if (responses) addScaled(sum, 1 / outputs.length, responses[name]);
    const weights = sum.map(
      (weight, node) => -weight * Math.tanh(energies[node] / (2 * temperature)),
    );
    const { data } = new SmoothedPoles(energies, columnVector(weights), smoothing).on(mesh);
    return { mesh, blocks: [{ name: "chi", size: 1, data }] };
  };
}
