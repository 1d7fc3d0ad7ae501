import { mapValues } from "../../src/gf/arithmetic.js";
import { zeroGf } from "../../src/gf/gf.js";
import { coordinate, frequency } from "../../src/gf/mesh.js";
import * as C from "../../src/linalg/complex.js";

/** Three levels seen from two orbitals: the orthonormal rows of a complex matrix. */
export const energies = [-1.3, 0.15, 0.9];
const amplitudes = [0, 1].map((row) =>
  energies.map((_, level) =>
    C.scale(C.exp(C.complex(0, (2 * Math.PI * row * level) / 3)), 1 / Math.sqrt(3)),
  ),
);

/** Σ_l |l⟩ kernel(ε_l) ⟨l| as interleaved numbers. */
export function levelSum(kernel) {
  return amplitudes.flatMap((left) =>
    amplitudes.flatMap((right) => {
      const { re, im } = energies
        .map((energy, l) =>
          C.multiply(C.multiply(left[l], C.conjugate(right[l])), C.toComplex(kernel(energy))),
        )
        .reduce(C.add);
      return [re, im];
    }),
  );
}

export function levelGf(mesh, kernel) {
  return mapValues(zeroGf(mesh, [{ name: "up", size: 2 }]), ({ data }, point) =>
    data.set(levelSum((energy) => kernel(energy, coordinate(mesh, point), point))),
  );
}

export function levelGreen(mesh) {
  return levelGf(mesh, (energy, _, point) =>
    C.divide(C.complex(1), C.subtract(frequency(mesh, point), C.complex(energy))),
  );
}

export function largestDifference(a, b) {
  const numbers = (x) => (x.blocks ? x.blocks.flatMap(({ data }) => [...data]) : [...x]);
  const [left, right] = [numbers(a), numbers(b)];
  if (left.length !== right.length) throw new Error("The lengths differ");
  return left.reduce((largest, value, at) => Math.max(largest, Math.abs(value - right[at])), 0);
}

export const axis = { kind: "imaginary-axis", min: 1e-4, max: 1e4, size: 185 };

export function matsubara(beta, size, statistic = "fermion") {
  return { kind: "matsubara", beta, statistic, size };
}

export function realAxis(max, broadening) {
  const size = 2 * Math.round((2 * max) / broadening) + 1;
  return { kind: "real-frequency", min: -max, max, size, broadening };
}

/** The Green's function of a semicircle of half width 1. */
export function semicircle(z) {
  const root = ({ re, im }) =>
    C.scale(C.exp(C.complex(0, Math.atan2(im, re) / 2)), Math.sqrt(Math.hypot(re, im)));
  const product = C.multiply(root(C.add(z, C.complex(1))), root(C.add(z, C.complex(-1))));
  return C.divide(C.complex(2), C.add(z, product));
}

export function scalarGf(mesh, valueAtZ) {
  return mapValues(zeroGf(mesh, [{ name: "up", size: 1 }]), ({ data }, point) => {
    const { re, im } = valueAtZ(frequency(mesh, point));
    data.set([re, im]);
  });
}
