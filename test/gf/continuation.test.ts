import { expect, test } from "vitest";
import { mapValues, mapWithFrequency } from "../../src/gf/arithmetic.js";
import { continueToRealAxis } from "../../src/gf/continuation/continue.js";
import { zeroGf } from "../../src/gf/gf.js";
import { causalityViolation } from "../../src/gf/spectrum.js";
import * as C from "../../src/linalg/complex.js";
import { setEntry } from "../../src/linalg/dense/matrix.js";

const matsubara = { kind: "matsubara", beta: 40, statistic: "fermion", size: 256 };
const mesh = { kind: "real-frequency", min: -5, max: 5, size: 401, broadening: 0.05 };

const band = (z, centre, width, weight) =>
  C.scale(
    C.innerJoukowskiRoot(C.complex((z.re - centre) / width, z.im / width)),
    (2 * weight) / width,
  );
const threePeaks = (z) =>
  [band(z, -2, 0.9, 0.3), band(z, 0.05, 0.4, 0.3), band(z, 1.8, 1, 0.4)].reduce(C.add);

function tabulate(on, size, element) {
  return mapWithFrequency(zeroGf(on, [{ name: "up", size }]), (value, z) => {
    for (let at = 0; at < size * size; at++) {
      const [a, b] = [Math.floor(at / size), at % size];
      setEntry(value, a, b, element(z, a, b));
    }
  });
}

/** Adds seeded, nearly Gaussian noise. `stated` is the error that is claimed for it. */
function measured(gf, noise, stated = noise) {
  let state = 7;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647 - 0.5;
  };
  const gaussian = () => 2 * (uniform() + uniform() + uniform());
  return {
    values: mapValues(gf, ({ data }, n) => data.set(data.map((x) => x + noise(n) * gaussian()))),
    errors: mapValues(gf, ({ data }, n) => data.fill(stated(n))),
  };
}

/** ∫ Im f_ab/(−π) over a window of the mesh. */
function weightIn({ blocks: [{ size, data }] }, from, to, part = 1) {
  let sum = 0;
  for (let point = (from + 5) * 40; point < (to + 5) * 40; point++) {
    sum -= data[2 * size * size * point + part] / (40 * Math.PI);
  }
  return sum;
}

test.each(["maxent", "poles"])("%s finds a peak between two Hubbard bands", (method) => {
  const { values, errors } = measured(tabulate(matsubara, 1, threePeaks), () => 1e-4);
  const found = continueToRealAxis(values, { mesh, errors, method });
  const exact = tabulate(mesh, 1, threePeaks);
  expect(found.misfit).toBeLessThan(2);
  expect(causalityViolation(found.values).size).toBe(0);
  expect(found.values.blocks[0].data[401] / exact.blocks[0].data[401]).toBeCloseTo(1, 1);
  for (const [from, to] of [
    [-5, -0.75],
    [-0.75, 0.75],
    [0.75, 5],
  ]) {
    expect(Math.abs(weightIn(found.values, from, to) - weightIn(exact, from, to))).toBeLessThan(
      0.02,
    );
  }
});

test.each(["maxent", "poles"])("%s finds the constant and the slope of a Σ", (method) => {
  const sigma = (z) => [C.complex(1.3), band(z, -1.5, 1, 1), band(z, 2, 1.2, 1.5)].reduce(C.add);
  const { values, errors } = measured(tabulate(matsubara, 1, sigma), (n) => 1e-4 * (1 + n / 10));
  const { data } = continueToRealAxis(values, { mesh, errors, method, hasConstant: true }).values
    .blocks[0];
  const exact = tabulate(mesh, 1, sigma).blocks[0].data;
  expect(data[400]).toBeCloseTo(exact[400], 2);
  expect((data[408] - data[392]) / (exact[408] - exact[392])).toBeCloseTo(1, 1);
});

test("maximum entropy ignores a wrong value that has a large error bar, and only then", () => {
  const exact = tabulate(matsubara, 1, threePeaks);
  const noise = (n) => (n === 2 ? 0.1 : 1e-4);
  const misfit = ({ values, errors }) => continueToRealAxis(values, { mesh, errors }).misfit;
  expect(misfit(measured(exact, noise))).toBeLessThan(2);
  expect(misfit(measured(exact, noise, () => 1e-4))).toBeGreaterThan(100);
});

test("a complex matrix keeps its off-diagonal weight, and stays causal", () => {
  const vectors = [
    [C.complex(0.8), C.complex(0.36, 0.48)],
    [C.complex(-0.36, 0.48), C.complex(0.8)],
  ];
  const element = (z, a, b) =>
    vectors
      .map((v, k) => C.multiply(C.multiply(v[a], C.conjugate(v[b])), band(z, 2 * k - 1, 0.8, 1)))
      .reduce(C.add);
  const { values, errors } = measured(tabulate(matsubara, 2, element), () => 1e-4);
  const found = continueToRealAxis(values, { mesh, errors }).values;
  const exact = tabulate(mesh, 2, element);
  expect(causalityViolation(found).size).toBeLessThan(1e-12);
  for (const part of [2, 3, 4, 5]) {
    expect(Math.abs(weightIn(found, -5, 0, part) - weightIn(exact, -5, 0, part))).toBeLessThan(
      0.01,
    );
  }
});

test("a constant stays a constant", () => {
  const hartree = tabulate(matsubara, 1, () => C.complex(0.7));
  const { values, misfit } = continueToRealAxis(hartree, { mesh, hasConstant: true });
  expect([...values.blocks[0].data.subarray(0, 2), misfit]).toEqual([0.7, 0, 0]);
});
