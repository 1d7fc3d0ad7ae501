import {
  combine,
  mapValues,
  multiply,
  onAxes,
  plusModeMatrix,
  resolvent,
} from "../gf/arithmetic.js";
import type { FrequencyGf, Gf } from "../gf/gf.js";
import type { Mesh } from "../gf/mesh.js";
import type { Matrix } from "../linalg/dense/matrix.js";

/** G = [z − h − Δ − Σ]⁻¹ */
export function impurityGreen(
  oneBody: Matrix,
  hybridization: FrequencyGf,
  selfEnergy: FrequencyGf,
): FrequencyGf {
  return onAxes([hybridization, selfEnergy], (delta, sigma) =>
    resolvent(plusModeMatrix(combine([1, 1], [delta, sigma]), oneBody)),
  );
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
