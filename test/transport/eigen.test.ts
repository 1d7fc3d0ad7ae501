import { describe, expect, it } from "vitest";
import { sampleHamiltonian } from "../../src/lattice/sample/sample.js";
import { hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import { abs, subtract } from "../../src/linalg/complex.js";
import { eigenvalues } from "../../src/linalg/dense/eigen-general.js";
import { sparseToDense } from "../../src/linalg/sparse/matrix.js";
import { inlineExecutor } from "../../src/runtime/inline-executor.js";
import {
  dampedMatrix,
  directTransmission,
  spectralTransmission,
} from "../../src/transport/absorbing.js";
import { partitionedEigenpairs, partitionSizes } from "../../src/transport/partitioned-eigen.js";

const executor = inlineExecutor();

function system(size, absorber) {
  const cell = hypercubicCell(size.length);
  const hamiltonian = sampleHamiltonian({ cell, size, periodic: size.map(() => false) });
  const left = new Float64Array(hamiltonian.rows).map((_, site) => absorber(site));
  return { hamiltonian, absorbers: [left, left.toReversed()] };
}

function expectLowest(problem, values) {
  const dense = eigenvalues(sparseToDense(dampedMatrix(problem))).sort((a, b) => a.re - b.re);
  for (const [index, value] of values.entries()) {
    expect(abs(subtract(value, dense[index]))).toBeLessThan(1e-7);
  }
}

describe("the partitioned eigensolver", () => {
  const chain = system([60], (x) => 0.15 * Math.exp(-(x * x) / 60));

  it("shares out the eigenpairs as the paper does", () => {
    expect(partitionSizes(2210, 4)).toEqual([737, 631, 474, 368]);
  });

  it("fills the hole between separated windows", async () => {
    const windows = [-2, 0.3].map((shift) => ({ shift, count: 8 }));
    const result = await partitionedEigenpairs(chain, {
      executor,
      count: 35,
      partitions: 2,
      windows,
    });
    expect(result.addedWindows).toBeGreaterThan(0);
    expect(result.values).toHaveLength(35);
    expectLowest(chain, result.values);
  });

  it("keeps the multiplicities of a square grid", async () => {
    const square = system([9, 9], () => 0);
    const { values } = await partitionedEigenpairs(square, { executor, count: 50, partitions: 3 });
    expect(values.filter((value) => abs(value) < 1e-8)).toHaveLength(9);
    expectLowest(square, values);
  });

  it("gives the direct transmission from all eigenpairs", async () => {
    const pairs = await partitionedEigenpairs(chain, { executor, count: 60, partitions: 2 });
    expect(spectralTransmission(chain, pairs)(-1)).toBeCloseTo(directTransmission(chain, -1), 8);
  });

  it("transmits almost fully between smooth absorbers", () => {
    const long = system([400], (x) => 0.1 * Math.exp(-(x * x) / 1800));
    expect(Math.abs(directTransmission(long, -1) - 0.99962)).toBeLessThan(1e-6);
  });
});
