import { addScaled, addScaledComplex } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { fft } from "../../linalg/dense/fft.js";
import { asComplex } from "../../linalg/dense/operations.js";
import { hermitianPart } from "../../linalg/dense/small-matrix.js";
import { mapValues } from "../arithmetic.js";
import { coordinates } from "../evaluate.js";
import { type Gf, type GfBlock, valueAt, zeroGf } from "../gf.js";
import {
  coordinate,
  type ImaginaryTimeMesh,
  type LegendreMesh,
  type MatsubaraMesh,
  type Statistic,
} from "../mesh.js";
import { fitMoments, type Moments } from "../tail.js";
import { fourierIntegral, legendreFourierIntegrals } from "./time-integral.js";

/**
 * (1/β) Σ exp(−iω_n τ)/(iω_n)^k over ω_n ≠ 0, for k = 1, 2, 3, in units of β^(k−1) and as a
 * function of x = τ/β: Euler polynomials for fermions, Bernoulli polynomials for bosons.
 */
const TAIL_IN_TIME: Record<Statistic, readonly ((x: number) => number)[]> = {
  fermion: [() => -0.5, (x) => (2 * x - 1) / 4, (x) => (x * (1 - x)) / 4],
  boson: [(x) => x - 0.5, (x) => (x * (1 - x) - 1 / 6) / 2, (x) => (x * (x - 0.5) * (x - 1)) / 6],
};

/** Σ_n exp(−2πi nm / period) f_n for m < period, with half the weight at ω = 0. */
function periodicSums(block: GfBlock, omegas: Float64Array, period: number): GfBlock {
  const length = 2 * block.size ** 2;
  const data = new Float64Array(period * length);
  for (let entry = 0; entry < length; entry += 2) {
    const folded = new Float64Array(2 * period);
    for (let n = 0; n < omegas.length; n++) {
      const weight = omegas[n] > 0 ? 1 : 0.5;
      folded[2 * (n % period)] += weight * block.data[n * length + entry];
      folded[2 * (n % period) + 1] += weight * block.data[n * length + entry + 1];
    }
    const sums = fft(folded, -1);
    for (let m = 0; m < period; m++) {
      data[m * length + entry] = sums[2 * m];
      data[m * length + entry + 1] = sums[2 * m + 1];
    }
  }
  return { ...block, data };
}

/**
 * G(τ) = (1/β) Σ_n exp(−iω_n τ) G(iω_n) on `size` times, with the orders 1/z to 1/z³ summed
 * analytically. The moments are fitted unless they are given.
 */
export function matsubaraToTime(
  gf: Gf<MatsubaraMesh>,
  size: number,
  moments: readonly Moments[] = fitMoments(gf),
): Gf<ImaginaryTimeMesh> {
  const { beta, statistic } = gf.mesh;
  const omegas = coordinates(gf.mesh);
  const tails = moments.map((block) => block.slice(1, 4).map((moment) => asComplex(moment).data));
  const remainder = mapValues(gf, ({ data }, point, block) => {
    let power = C.complex(-1);
    for (const moment of omegas[point] > 0 ? tails[block] : []) {
      power = C.divide(power, C.complex(0, omegas[point]));
      addScaledComplex(data, power, moment);
    }
  });
  const period = Math.max(size - 1, 1);
  const sums = remainder.blocks.map((block) => periodicSums(block, omegas, period));

  const mesh: ImaginaryTimeMesh = { kind: "imaginary-time", beta, statistic, size };
  return mapValues(zeroGf(mesh, gf.blocks), ({ data, rows }, point, block) => {
    const tau = coordinate(mesh, point);
    const phase = C.scale(C.exp(C.complex(0, -omegas[0] * tau)), 2 / beta);
    addScaledComplex(data, phase, valueAt(sums[block], point % period).data);
    data.set(hermitianPart(data, rows));
    for (const [k, moment] of tails[block].entries()) {
      addScaled(data, beta ** k * TAIL_IN_TIME[statistic][k](tau / beta), moment);
    }
  });
}

/** G(iω_n) = ∫_0^β exp(iω_n τ) G(τ) dτ on `size` frequencies. */
export function timeToMatsubara(gf: Gf<ImaginaryTimeMesh>, size: number): Gf<MatsubaraMesh> {
  const { beta, statistic } = gf.mesh;
  return fourierIntegral(gf, { kind: "matsubara", beta, statistic, size });
}

/** The exact transform of the Legendre series (Boehnke et al. 2011), on `size` frequencies. */
export function legendreToMatsubara(gf: Gf<LegendreMesh>, size: number): Gf<MatsubaraMesh> {
  const { beta, statistic } = gf.mesh;
  const mesh: MatsubaraMesh = { kind: "matsubara", beta, statistic, size };
  return mapValues(zeroGf(mesh, gf.blocks), ({ data }, point, block) => {
    const integrals = legendreFourierIntegrals(coordinate(mesh, point) * beta, gf.mesh.size);
    for (const [l, integral] of integrals.entries()) {
      const factor = C.scale(integral, Math.sqrt(2 * l + 1));
      addScaledComplex(data, factor, valueAt(gf.blocks[block], l).data);
    }
  });
}
