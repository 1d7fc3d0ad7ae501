import fc from "fast-check";
import { expect, it } from "vitest";
import { Chain } from "../../src/ctqmc/chain.js";
import { fillLines, tabulateHybridization } from "../../src/ctqmc/hybridization-table.js";
import { SquareMatrix } from "../../src/ctqmc/square-matrix.js";
import * as C from "../../src/linalg/complex.js";
import { inverse } from "../../src/linalg/dense/factorize.js";
import { entry, setEntry, zeros } from "../../src/linalg/dense/matrix.js";
import { Random } from "../../src/runtime/random.js";
import { complexSpinless, dimer } from "../../validate/problems/benchmarks.js";
import { determinant } from "../../validate/references/matrices.js";
import { halfFilledShell } from "../../validate/solvers/cthyb/problems.js";
import { coldStart, modelOf } from "./models.js";

it("inverts a matrix in place, and finds its determinant", () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 40 }),
    fc.boolean(),
    fc.nat(),
    (size, isComplex, seed) => {
      const random = new Random(seed);
      const reference = zeros(size, size, isComplex);
      const matrix = new SquareMatrix(isComplex);
      matrix.reserve(size);
      matrix.size = size;
      const places = Array.from({ length: size * size }, (_, at) => [
        Math.floor(at / size),
        at % size,
      ]);
      for (const [row, column] of places) {
        const value = C.complex(random.normal(), isComplex ? random.normal() : 0);
        setEntry(reference, row, column, value);
        matrix.re[row * matrix.stride + column] = value.re;
        matrix.im[row * matrix.stride + column] = value.im;
      }
      expect(matrix.invert()).toBe(true);
      const found = C.scale(
        C.complex(matrix.phaseRe, matrix.phaseIm),
        Math.exp(matrix.logDeterminant),
      );
      expect(C.abs(C.subtract(C.divide(found, determinant(reference)), C.complex(1)))).toBeLessThan(
        1e-9,
      );
      const expected = inverse(reference);
      const deviations = places.map(([row, column]) => {
        const at = row * matrix.stride + column;
        return C.abs(
          C.subtract(entry(expected, row, column), C.complex(matrix.re[at], matrix.im[at])),
        );
      });
      expect(Math.max(...deviations)).toBeLessThan(1e-8);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 30 });
});

it("interpolates Δ(τ) antiperiodically, up to both ends", () => {
  const [beta, intervals] = [5, 256];
  const samples = new Float64Array(2 * intervals + 2).map((_, at) =>
    at % 2 ? 0 : -Math.exp((-at * beta) / (2 * intervals)),
  );
  const table = tabulateHybridization({ beta, modes: 1, intervals }, () => samples);
  const times = Float64Array.of(0.001, 1.234, 2.499, 2.501, 4.999);
  const own = { times: Float64Array.of(2.5), modes: new Int32Array(1) };
  for (const direction of [1, -1]) {
    const values = new Float64Array(times.length);
    fillLines(table, own, 0, { times, modes: new Int32Array(5) }, 5, direction, 0, values, 0);
    for (const [index, time] of times.entries()) {
      const tau = direction * (2.5 - time);
      expect(values[index]).toBeCloseTo(tau > 0 ? -Math.exp(-tau) : Math.exp(-tau - beta), 7);
    }
  }
});

it.each([
  dimer,
  complexSpinless,
  { name: "a high order", problem: halfFilledShell(1, 2, 60), beta: 60 },
])(
  "keeps the fast updates of every move in step with a fresh determinant: $name",
  ({ problem, beta }) => {
    const model = { ...modelOf(problem, { beta }), wormNeed: 1 };
    const { walker, tuning } = coldStart(model);
    const chain = new Chain(model, {
      walker,
      tuning: { ...tuning, maxSeparation: 2, typicalLength: 0.4 },
    });
    for (let cycle = 0; cycle < 300; cycle++) chain.cycle(cycle);
    expect(Math.min(...chain.sweep.accepted)).toBeGreaterThan(0);
    expect(chain.walker.largestDrift).toBeLessThan(1e-7);
    expect(chain.walker.restarts).toBe(0);
  },
);
