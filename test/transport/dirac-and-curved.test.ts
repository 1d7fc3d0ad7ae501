import { describe, expect, it } from "vitest";
import { complex } from "../../src/linalg/complex.js";
import { block, joinBlocks } from "../../src/linalg/dense/blocks.js";
import { eigh, hermitianFunction, inverse, solve } from "../../src/linalg/dense/factorize.js";
import { identity, zeros } from "../../src/linalg/dense/matrix.js";
import {
  adjoint,
  largestPart,
  minus,
  plus,
  product,
  times,
} from "../../src/linalg/dense/operations.js";
import { Random } from "../../src/runtime/random.js";
import { scatterCleanDirac, scatterDirac } from "../../src/transport/dirac-strip.js";
import { uniformDisorder } from "../../src/transport/disorder.js";
import { scatter } from "../../src/transport/scatter.js";
import {
  fanoFactor,
  transmissionEigenvalues,
  transmissions,
} from "../../src/transport/scattering.js";
import { curvedDevice } from "../../src/transport/shapes/curved-ribbon.js";
import { geometricPotential } from "../../validate/references/geometry.js";
import { tabulate } from "../linalg/matrices.js";

const through = (result) => transmissions(result)[1][0];
const sum = (values) => values.reduce((total, value) => total + value, 0);

describe("the Dirac strip", () => {
  it("has the conductivity and noise of the clean Dirac point", () => {
    const clean = (length, width, filters) =>
      scatterCleanDirac({ length, width, filters }, 0).map(through);
    const wide = clean(41, 821, true);
    expect(Math.abs((sum(wide) * 41) / 821 - 0.3196)).toBeLessThan(5e-4);
    expect(Math.abs(fanoFactor(wide) - 0.3318)).toBeLessThan(5e-4);
    expect(Math.abs((sum(clean(41, 821, false)) * 41) / 821 - 0.6365)).toBeLessThan(5e-4);
    expect(Math.abs(sum(clean(99, 297, true)) / 3 - 0.37347)).toBeLessThan(1e-4);
  });

  it("gives the same mode by mode as in real space", () => {
    const strip = { length: 5, width: 15 };
    const expected = sum(scatterCleanDirac(strip, 0.4).map(through));
    expect(through(scatterDirac(strip, 0.4))).toBeCloseTo(expected, 10);
  });

  it("has one open channel and Kramers pairs in disorder", () => {
    const potential = uniformDisorder(17 * 51, 6, new Random(1));
    const result = scatterDirac({ length: 17, width: 51, potential }, 0);
    expect(result.unitarityError).toBeLessThan(1e-10);
    const [first, ...others] = transmissionEigenvalues(result, 1, 0);
    expect(first).toBeCloseTo(1, 8);
    for (let pair = 0; pair < 50; pair += 2) expect(others[pair]).toBeCloseTo(others[pair + 1], 8);
  });

  it("equals the plain product of the paper's transfer matrices", () => {
    const [length, width] = [3, 7];
    const potential = uniformDisorder(length * width, 6, new Random(2));
    const shift = tabulate(width, width, false, (i, j) => Number(j === (i + 1) % width));
    const step = plus(identity(width), shift);
    const J = times(0.5, product(adjoint(step), step));
    const K = times(0.5, minus(shift, adjoint(shift)));
    const blocks = (a, b, c, d) =>
      joinBlocks([
        [a, b],
        [c, d],
      ]);
    const zero = zeros(width, width);
    let total = identity(2 * width);
    for (let slice = 0; slice < length; slice++) {
      const u = tabulate(width, width, false, (i, j) =>
        i === j ? potential[slice * width + i] : 0,
      );
      const half = times(0.25, product(adjoint(step), u, step));
      const iX = times(complex(0, 1), blocks(K, half, half, times(-1, K)));
      const matrix = solve(plus(blocks(J, zero, zero, J), iX), minus(blocks(J, zero, zero, J), iX));
      const current = blocks(zero, J, J, zero);
      expect(largestPart(minus(product(adjoint(matrix), current, matrix), current))).toBeLessThan(
        1e-10,
      );
      total = product(matrix, total);
    }
    const root = hermitianFunction(J, Math.sqrt);
    const R = blocks(root, root, root, times(-1, root));
    const t = inverse(block(product(R, total, inverse(R)), width, width, width, width));
    const result = scatterDirac({ length, width, potential, filters: false }, 0);
    expect(through(result)).toBeCloseTo(sum([...t.data].map((part) => part ** 2)), 10);
  });
});

describe("curved ribbons", () => {
  const cylinder = (u, v) => [40 * Math.cos(v), 40 * Math.sin(v), u];
  const across = [-Math.PI / 3, Math.PI / 3];
  const ribbon = { surface: cylinder, along: [0, 20], across, points: [9, 50], mass: 0.067 };

  it("has the thresholds of a strip on a cylinder", () => {
    expect(geometricPotential(cylinder, 0.067, 0, 0)).toBeCloseTo(-0.0889, 4);
    const device = curvedDevice(ribbon);
    const { cell, hopping } = device.leads[0];
    const { values } = eigh(plus(cell, times(2, hopping)));
    for (const [mode, threshold] of [0.711, 3.11, 7.108, 12.71].entries()) {
      expect(Math.abs(values[mode] / threshold - 1)).toBeLessThan(0.01);
    }
    expect(through(scatter(device, 8, { method: "usuki" }))).toBeCloseTo(3, 8);
  });

  it("reflects nothing from a straight ribbon in a tilted field", () => {
    const device = curvedDevice({ ...ribbon, points: [9, 16], field: [1, 0.5, 2] });
    const result = scatter(device, 8, { method: "usuki" });
    expect(result.channels[0]).toBeGreaterThan(0);
    expect(through(result)).toBeCloseTo(result.channels[0], 8);
  });

  it("has the geometric potential and the thresholds of the cylinder in sheared coordinates", () => {
    const helical = (u, v) => cylinder(u + 10 * v, v + u / 60);
    expect(geometricPotential(helical, 0.067, 3, 0.2)).toBeCloseTo(-0.0889, 4);
    const surface = (u, v) => cylinder(u + 25 * v, v);
    const device = curvedDevice({ ...ribbon, surface, points: [9, 30] });
    for (const [mode, threshold] of [0.711, 3.11].entries()) {
      expect(through(scatter(device, 0.98 * threshold))).toBeCloseTo(mode, 8);
      expect(through(scatter(device, 1.02 * threshold))).toBeCloseTo(mode + 1, 8);
    }
  });

  /** A barrier in a tilted field, on the cylinder with the height z(u, v). */
  const barrier = (z, refinement, offset = 0) =>
    curvedDevice({
      ...{ along: [-90, 90], across: [-1, 1], mass: 0.067, field: [1, 0.5, 2] },
      points: [30 * refinement + 1, 10 * refinement - 1],
      surface: (u, v) => cylinder(z(u, v), v).map((part) => part + offset),
      potential: (u, v) => 6 * Math.exp(-((z(u, v) / 15) ** 2) - (v - 0.3) ** 2),
    });
  const unevenShear = (u, v) => u + v * (10 + 20 * Math.exp(-((u / 40) ** 2)));

  it("transmits alike in sheared coordinates, up to the square of the grid step", () => {
    const [coarse, fine] = [1, 2].map((refinement) => {
      const [plain, sheared] = [(u) => u, unevenShear].map((z) => barrier(z, refinement));
      return through(scatter(sheared, 5, { method: "usuki" })) - through(scatter(plain, 5));
    });
    expect(Math.abs(fine)).toBeLessThan(0.005);
    expect(Math.abs(coarse / fine - 4)).toBeLessThan(0.3);
  });

  it("does not depend on the origin of the gauge", () => {
    const [here, there] = [0, 300].map((offset) => scatter(barrier(unevenShear, 1, offset), 5));
    expect(there.unitarityError).toBeLessThan(1e-10);
    expect(through(there)).toBeCloseTo(through(here), 8);
  });

  it("refuses coordinates that span no surface", () => {
    const surface = (u, v) => [u + 10 * v, 0, 0];
    expect(() => curvedDevice({ ...ribbon, surface })).toThrow(/do not cross/);
  });
});
