import {
  combine,
  mapDistinctBlocks,
  mapValues,
  multiply,
  onAxes,
  plusModeMatrix,
  resolvent,
} from "../gf/arithmetic.js";
import { type FrequencyGf, type Gf, valueAt } from "../gf/gf.js";
import type { FrequencyMesh, Mesh } from "../gf/mesh.js";
import type { Matrix } from "../linalg/dense/matrix.js";

/** G = [z − h − Δ − Σ]⁻¹ */
export function dysonGreen<M extends FrequencyMesh>(
  oneBody: Matrix,
  hybridization: Gf<M>,
  selfEnergy: Gf<M>,
): Gf<M> {
  return resolvent(plusModeMatrix(combine([1, 1], [hybridization, selfEnergy]), oneBody));
}

/** The same on every axis. */
export function impurityGreen(
  oneBody: Matrix,
  hybridization: FrequencyGf,
  selfEnergy: FrequencyGf,
): FrequencyGf {
  return onAxes([hybridization, selfEnergy], (delta, sigma) => dysonGreen(oneBody, delta, sigma));
}

/** |f| of each element, as a real value. */
export function modulus<M extends Mesh>(gf: Gf<M>): Gf<M> {
  return mapValues(gf, ({ data }) => {
    for (let at = 0; at < data.length; at += 2) {
      data[at] = Math.hypot(data[at], data[at + 1]);
      data[at + 1] = 0;
    }
  });
}

/** δG = G δΣ G */
export function greenErrorOf(green: FrequencyGf, selfEnergyError: FrequencyGf): FrequencyGf {
  return onAxes([green, selfEnergyError], (g, error) =>
    multiply(modulus(g), multiply(error, modulus(g))),
  );
}

/** The errors of Re G and Im G from δG = G δΣ G, for independent errors of all parts of Σ. */
export function propagatedError<M extends Mesh>(green: Gf<M>, selfEnergyError: Gf<M>): Gf<M> {
  return mapDistinctBlocks(green, [selfEnergyError], ({ data, rows: size }, point, block) => {
    const g = valueAt(green.blocks[block], point).data;
    const error = valueAt(selfEnergyError.blocks[block], point).data;
    data.fill(0);
    for (let inner = 0; inner < size * size; inner++) {
      const ofReal = error[2 * inner] ** 2;
      const ofImaginary = error[2 * inner + 1] ** 2;
      for (let outer = 0; outer < size * size && ofReal + ofImaginary > 0; outer++) {
        const left = 2 * (Math.floor(outer / size) * size + Math.floor(inner / size));
        const right = 2 * ((inner % size) * size + (outer % size));
        const re = (g[left] * g[right] - g[left + 1] * g[right + 1]) ** 2;
        const im = (g[left] * g[right + 1] + g[left + 1] * g[right]) ** 2;
        data[2 * outer] += re * ofReal + im * ofImaginary;
        data[2 * outer + 1] += im * ofReal + re * ofImaginary;
      }
    }
    for (let at = 0; at < data.length; at++) data[at] = Math.sqrt(data[at]);
  });
}
