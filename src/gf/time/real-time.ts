import { addScaled, timesImaginary } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { solve } from "../../linalg/dense/factorize.js";
import { fromRows, type Matrix } from "../../linalg/dense/matrix.js";
import { matmul } from "../../linalg/dense/operations.js";
import { coordinates } from "../evaluate.js";
import type { Gf, GfBlock } from "../gf.js";
import type { RealFrequencyMesh, RealTimeMesh } from "../mesh.js";
import { spectralFunction } from "../spectrum.js";
import { fourierIntegral, legendrePolynomials } from "./time-integral.js";

// A(ω) on a mesh misses the Lorentzian tails beyond its ends. They depend only on the moments of A,
// so a few sharp levels with the same moments have the same tails, and a known transform.

const TAIL_LEVELS = 10;

interface TailModel {
  readonly energies: readonly number[];
  /** Their Lorentzians times the mesh step: points × levels. */
  readonly shapes: Matrix;
  /** Takes A on the mesh to the weights of the levels: levels × points. */
  readonly fit: Matrix;
}

function stepOf({ min, max, size }: RealFrequencyMesh): number {
  return (max - min) / (size - 1);
}

function tailModel(mesh: RealFrequencyMesh): TailModel {
  const [centre, radius] = [(mesh.max + mesh.min) / 2, (mesh.max - mesh.min) / 2];
  const [step, eta] = [stepOf(mesh), mesh.broadening];
  const omegas = [...coordinates(mesh)];
  const energies = Array.from(
    { length: TAIL_LEVELS },
    (_, level) => centre + 0.75 * radius * Math.cos((Math.PI * (level + 0.5)) / TAIL_LEVELS),
  );
  const shapes = fromRows(
    omegas.map((omega) =>
      energies.map((energy) => (step * eta) / Math.PI / ((omega - energy) ** 2 + eta ** 2)),
    ),
  );
  const polynomials = omegas.map((omega) =>
    legendrePolynomials((omega - centre) / radius, TAIL_LEVELS),
  );
  const moments = fromRows(energies.map((_, order) => polynomials.map((values) => values[order])));
  return { energies, shapes, fit: solve(matmul(moments, shapes), moments) };
}

/** Σ_j step · L(ω_j − energy) exp(−iω_j t) over the mesh continued to infinity, by Poisson's sum. */
function levelTransform(mesh: RealFrequencyMesh, energy: number, time: number): C.Complex {
  const period = (2 * Math.PI) / stepOf(mesh);
  const images = Math.ceil(30 / (mesh.broadening * period) + time / period);
  let sum = C.complex(0);
  for (let image = -images; image <= images; image++) {
    const shifted = time + image * period;
    const phase = mesh.min * image * period - energy * shifted;
    sum = C.add(sum, C.exp(C.complex(-mesh.broadening * Math.abs(shifted), phase)));
  }
  return sum;
}

/** Σ_j values[j] exp(−iω_j t) for one matrix element, by Horner's rule. */
function meshSum(mesh: RealFrequencyMesh, series: Float64Array, time: number): C.Complex {
  const [cos, sin] = [Math.cos(stepOf(mesh) * time), -Math.sin(stepOf(mesh) * time)];
  let re = 0;
  let im = 0;
  for (let at = series.length - 2; at >= 0; at -= 2) {
    const rotated = re * cos - im * sin + series[at];
    im = re * sin + im * cos + series[at + 1];
    re = rotated;
  }
  return C.multiply({ re, im }, C.exp(C.complex(0, -mesh.min * time)));
}

/** ∫ A(ω) exp(−iωt) dω of one block at each time, with the damping exp(−ηt) undone. */
export function transformSpectrum(
  mesh: RealFrequencyMesh,
  spectrum: GfBlock,
  times: Float64Array,
): Float64Array {
  const { energies, shapes, fit } = tailModel(mesh);
  const length = 2 * spectrum.size ** 2;
  const remainder = spectrum.data.map((value) => value * stepOf(mesh));
  const weights = matmul(fit, {
    rows: mesh.size,
    columns: length,
    isComplex: false,
    data: remainder,
  });
  addScaled(remainder, -1, matmul(shapes, weights).data);

  const result = new Float64Array(times.length * length);
  for (let at = 0; at < length; at += 2) {
    const series = Float64Array.from(
      { length: 2 * mesh.size },
      (_, index) => remainder[(index >> 1) * length + at + (index % 2)],
    );
    if (series.every((value) => value === 0)) continue;
    for (const [point, time] of times.entries()) {
      let sum = meshSum(mesh, series, time);
      for (const [level, energy] of energies.entries()) {
        const [re, im] = weights.data.subarray(level * length + at);
        sum = C.add(sum, C.multiply({ re, im }, levelTransform(mesh, energy, time)));
      }
      const { re, im } = C.scale(sum, Math.exp(mesh.broadening * time));
      result.set([re, im], point * length + at);
    }
  }
  return result;
}

/**
 * The undamped retarded f(t) = −i ∫ A(ω) exp(−iωt) dω from the values at ω + iη; a constant part
 * of f drops out. All weight must lie inside the mesh. With a step of η/2, the error up to t = 1/η
 * is below 1e-5 of the weight for a continuous spectrum, and 3e-5 for sharp levels.
 */
export function retardedInTime(gf: Gf<RealFrequencyMesh>, mesh: RealTimeMesh): Gf<RealTimeMesh> {
  const times = coordinates(mesh);
  const blocks = spectralFunction(gf).blocks.map((block) => {
    const data = timesImaginary(-1, transformSpectrum(gf.mesh, block, times));
    return { ...block, data };
  });
  return { mesh, blocks };
}

/** f(ω + iη) = ∫ f(t) exp(i(ω + iη)t) dt. f(t)·exp(−ηt) must have died out by the last time. */
export function retardedInFrequency(
  gf: Gf<RealTimeMesh>,
  mesh: RealFrequencyMesh,
): Gf<RealFrequencyMesh> {
  return fourierIntegral(gf, mesh, mesh.broadening);
}
