import fc from "fast-check";
import { expect, test } from "vitest";
import { positionCommutator, sampleHamiltonian } from "../../src/lattice/sample/sample.js";
import { honeycombCell, hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import { eigh } from "../../src/linalg/dense/factorize.js";
import { forEachEntry } from "../../src/linalg/sparse/builder.js";
import { sparseToDense } from "../../src/linalg/sparse/matrix.js";
import { samplePositions } from "../../validate/references/geometry.js";

const levels = (sample) => eigh(sparseToDense(sampleHamiltonian(sample))).values;

test("an open chain has its standing waves", () => {
  const values = levels({ cell: hypercubicCell(1, { onSite: 2 }), size: [9], periodic: [false] });
  for (const [index, value] of values.entries()) {
    expect(value).toBeCloseTo(2 - 2 * Math.cos((Math.PI * (index + 1)) / 10), 12);
  }
});

test("Haldane's gap is |Δ − 6√3 t₂|", () => {
  const cell = honeycombCell({ secondHopping: 0.1, sublatticeGap: 0.5 });
  const values = levels({ cell, size: [3, 3] });
  expect(values[9] - values[8]).toBeCloseTo(0.6 * Math.sqrt(3) - 0.5, 12);
});

test("every plaquette of a torus holds the same flux", () => {
  const property = fc.property(fc.integer({ min: -30, max: 30 }), (quanta) => {
    // Tr H⁴ per site counts 28 paths that enclose nothing and 8 around a plaquette.
    const flux = quanta / 30;
    const values = levels({ cell: hypercubicCell(2), size: [5, 6], flux });
    const fourth = values.reduce((sum, value) => sum + value ** 4, 0) / 30;
    expect(fourth).toBeCloseTo(28 + 8 * Math.cos(2 * Math.PI * flux), 10);
    const graphene = levels({ cell: honeycombCell(), size: [5, 6], flux });
    const sixth = graphene.reduce((sum, value) => sum + value ** 6, 0) / 60;
    expect(sixth).toBeCloseTo(87 + 6 * Math.cos(2 * Math.PI * flux), 9);
  });
  fc.assert(property, { seed: 1, numRuns: 5 });
  expect(() => levels({ cell: hypercubicCell(2), size: [5, 6], flux: 0.01 })).toThrow(/1\/30/);
});

test("with open ends, the commutator is that of the positions", () => {
  const cell = honeycombCell({ secondHopping: 0.2, spacing: 0.3 });
  const sample = { cell, size: [4, 5], periodic: [false, false], flux: 0.07, vacancies: 0.1 };
  const hamiltonian = sampleHamiltonian({ ...sample, disorder: 1 });
  const positions = samplePositions(sample);
  const commutator = sparseToDense(positionCommutator(sample, 1)).data;
  expect(hamiltonian.rows).toBe(36);
  forEachEntry(hamiltonian, (row, column, re, im) => {
    const length = positions[3 * column + 1] - positions[3 * row + 1];
    expect(commutator[2 * (36 * row + column)]).toBeCloseTo(re * length, 12);
    expect(commutator[2 * (36 * row + column) + 1]).toBeCloseTo(im * length, 12);
  });
});
