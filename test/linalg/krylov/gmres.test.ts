import fc from "fast-check";
import { expect, test } from "vitest";
import { frobeniusNorm, linearCombination, matmul } from "../../../src/linalg/dense/operations.js";
import { gmres } from "../../../src/linalg/krylov/gmres.js";
import { arraySpace } from "../../../src/linalg/krylov/vector-space.js";
import { Random } from "../../../src/runtime/random.js";

test("GMRES reports its true residual, and solves a system in as many steps as its size", () => {
  const property = (seed, size, isComplex) => {
    const random = new Random(seed);
    const draw = (columns) => ({
      rows: size,
      columns,
      isComplex,
      data: new Float64Array(size * columns * (isComplex ? 2 : 1)).map(() => random.normal()),
    });
    const [a, b, guess] = [draw(size), draw(1), draw(1)];
    const apply = (data) => matmul(a, { ...b, data }).data;
    for (const maxVectors of [size >> 1, size]) {
      const options = { tolerance: 1e-12, maxVectors };
      const { vector, residual } = gmres(arraySpace(isComplex), apply, b.data, guess.data, options);
      const error = frobeniusNorm(linearCombination(1, b, -1, { ...b, data: apply(vector) }));
      expect(residual).toBeCloseTo(error, 8);
      if (maxVectors === size) expect(error).toBeLessThan(1e-8);
    }
  };
  fc.assert(fc.property(fc.nat(), fc.integer({ min: 1, max: 12 }), fc.boolean(), property), {
    seed: 1,
    numRuns: 40,
  });
});
