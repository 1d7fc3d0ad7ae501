import { expect, test } from "vitest";
import { bandChain } from "../../src/bath/wilson/band-chain.js";
import { bathDensity, logarithmicStars } from "../../src/bath/wilson/logarithmic-star.js";
import { matchImaginaryAxis } from "../../src/bath/wilson/match-imaginary-axis.js";
import { mapWithFrequency } from "../../src/gf/arithmetic.js";
import { coordinates } from "../../src/gf/evaluate.js";
import { zeroGf } from "../../src/gf/gf.js";
import { range, sumOf } from "../../src/linalg/arrays.js";
import * as C from "../../src/linalg/complex.js";
import { entry, setEntry } from "../../src/linalg/dense/matrix.js";
import { fineMesh, realMesh, wholeImaginaryAxis } from "../../src/solvers/meshes.js";

const scales = { halfBandwidth: 1, spectralRadius: 3 };
const fine = fineMesh(scales, realMesh(scales, 0.01));

test("the chain of a flat band has Wilson's hoppings, down to 1e-20", () => {
  const lambda = 4;
  const star = range(90).flatMap((n) =>
    [1, -1].map((sign) => ({
      energy: (sign * lambda ** -n * (1 + 1 / lambda)) / 2,
      coupling: Float64Array.of(Math.sqrt((lambda ** -n * (1 - 1 / lambda)) / 2)),
    })),
  );
  const chain = bandChain(star, 1);
  for (const n of range(68)) {
    const ratio =
      (1 - lambda ** (-n - 1)) /
      Math.sqrt((1 - lambda ** (-2 * n - 1)) * (1 - lambda ** (-2 * n - 3)));
    const expected = ((1 + 1 / lambda) / 2) * ratio * lambda ** (-n / 2);
    expect(entry(chain, n + 1, n + 2).re / expected).toBeCloseTo(1, 9);
    expect(Math.abs(entry(chain, n + 1, n + 1).re / expected)).toBeLessThan(1e-9);
  }
});

/** Two semicircles, one of them beyond a gap, along directions that are not orthogonal. */
function hybridizationAt({ re, im }, a, b, width = 1) {
  const bands = [
    [0.2, width, [1, 0.3]],
    [-2, 0.5, [0.4, 0.8]],
  ];
  return bands
    .map(([centre, radius, v]) =>
      C.scale(
        C.innerJoukowskiRoot(C.complex((re - centre) / radius, im / radius)),
        (2 * v[a] * v[b]) / radius,
      ),
    )
    .reduce(C.add);
}

function tabulated(mesh, size, width = 1) {
  return mapWithFrequency(zeroGf(mesh, [{ name: "up", size }]), (value, z) => {
    for (const a of range(size))
      for (const b of range(size)) setEntry(value, a, b, hybridizationAt(z, a, b, width));
  });
}

function largestMisfit(stars, size) {
  const misfits = [1e-5, 1e-3, 0.1, 1, 5].flatMap((omega) =>
    range(size).map((b) => {
      const z = C.complex(0, omega);
      const terms = stars
        .flat()
        .map(({ energy, coupling }) =>
          C.divide(
            C.complex((coupling[0] * coupling[b]) / stars.length),
            C.complex(-energy, omega),
          ),
        );
      return (
        C.abs(C.subtract(terms.reduce(C.add), hybridizationAt(z, 0, b))) /
        C.abs(hybridizationAt(z, 0, 0))
      );
    }),
  );
  return Math.max(...misfits);
}

const starsOf = (size, shifts, width = 1) =>
  logarithmicStars(bathDensity(coordinates(fine), tabulated(fine, size, width).blocks[0]), {
    lambda: 4,
    shifts,
    lowest: 1e-9,
  });

test.each([1, 2])("the mean of many shifted grids is Δ itself, for %d orbitals", (size) => {
  const stars = starsOf(size, 64);
  expect(largestMisfit(stars, size)).toBeLessThan(5e-3);
  // Each grid on its own has the trace of the weight.
  for (const star of stars) {
    const trace = sumOf(star.map(({ coupling }) => Math.hypot(...coupling) ** 2));
    expect(trace).toBeCloseTo(size === 1 ? 1.16 : 1.89, 2);
  }
});

test.each([1, 2])(
  "the imaginary axis corrects a real one that is 10% too wide, for %d orbitals",
  (size) => {
    const stars = starsOf(size, 6, 1.1);
    const matched = matchImaginaryAxis(
      stars,
      tabulated(wholeImaginaryAxis(scales), size),
      1e-6,
      10,
    );
    expect(largestMisfit(stars, size)).toBeGreaterThan(0.05);
    expect(largestMisfit(matched.stars, size)).toBeLessThan(3e-3);
  },
);
