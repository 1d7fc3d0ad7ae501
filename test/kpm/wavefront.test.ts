import { expect, test } from "vitest";
import { BlockSpace } from "../../src/kpm/block-space.js";
import { diagonalMoments, overlapMoments } from "../../src/kpm/recursion.js";
import { startBlock } from "../../src/kpm/start-vectors.js";
import { sampleHamiltonian } from "../../src/lattice/sample/sample.js";
import { hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import { largestDifference } from "../../validate/problems/dense-spectra.js";

test.each([
  { size: [33, 33, 33], columns: 8, flux: 0 },
  { size: [301, 220], columns: 2, flux: 1 / 220 },
])("moments by wavefront equal those of whole steps on $size sites", ({ size, columns, flux }) => {
  const sample = { cell: hypercubicCell(size.length), size, flux, disorder: 2 };
  const matrix = sampleHamiltonian(sample);
  const space = new BlockSpace(matrix.rows, columns, matrix.isComplex);
  const hamiltonian = space.load(matrix);
  expect(hamiltonian.bands().coupled.length).toBeGreaterThan(8);
  const expansion = { space, hamiltonian, scaling: { centre: 0.1, radius: 7.2 } };
  const start = startBlock(space, "phases");
  const fast = diagonalMoments(expansion, space.copy(start), 39);
  const [plain] = overlapMoments(expansion, space.copy(start), [start], 39);
  for (const [column, moments] of plain.entries()) {
    expect(largestDifference(fast[column], moments)).toBeLessThan(1e-11);
  }
});
