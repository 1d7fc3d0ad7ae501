// The modes and the tree that the solver chooses for itself.
import { expect, test } from "vitest";
import { onAxes } from "../../../src/gf/arithmetic.js";
import { range } from "../../../src/linalg/arrays.js";
import { besideEachOther, blockDiagonal } from "../../../src/linalg/dense/blocks.js";
import { eigh } from "../../../src/linalg/dense/factorize.js";
import { irreducibleBlocks } from "../../../src/linalg/dense/irreducible-blocks.js";
import { fromRows } from "../../../src/linalg/dense/matrix.js";
import {
  adjoint,
  largestPart,
  minus,
  plus,
  realPart,
  transformed,
} from "../../../src/linalg/dense/operations.js";
import { inNewModes } from "../../../src/models/two-body.js";
import { pairwise } from "../../../src/mps/topologies.js";
import { inlineExecutor } from "../../../src/runtime/inline-executor.js";
import { Random } from "../../../src/runtime/random.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import { dysonGreen } from "../../../src/solvers/impurity-dyson.js";
import { solveImpurity } from "../../../src/solvers/solve-impurity.js";
import { meanField } from "../../../src/solvers/tree/mean-field.js";
import { functionInFrame } from "../../../src/solvers/tree/modes/adapted-modes.js";
import { otherBranchings } from "../../../src/solvers/tree/modes/branchings.js";
import { spinsAdjacent } from "../../../src/solvers/tree/star-network.js";
import {
  BAND_SCALES,
  largestDifference,
  twistedBands,
} from "../../../validate/problems/general-baths.js";
import { SLOW } from "../../support/slow.js";

function hermitian(random, size, imaginary = 1) {
  const element = () => ({ re: random.normal(), im: imaginary * random.normal() });
  const matrix = fromRows(range(size).map(() => range(size).map(element)));
  return plus(matrix, adjoint(matrix));
}

test.each(range(5))("hidden blocks are found, with their copies and real: seed %d", (seed) => {
  const random = new Random(seed);
  const { vectors } = eigh(hermitian(random, 8));
  const samples = range(4).map(() => {
    const [twice, once] = [2, 3].map((size) => hermitian(random, size, 0));
    return transformed(vectors, blockDiagonal([twice, twice, once, hermitian(random, 1)]));
  });
  const blocks = irreducibleBlocks(samples, 1e-8);
  expect(blocks.map((copies) => `${copies.length}×${copies[0].columns}`).sort()).toEqual([
    "1×1",
    "1×3",
    "2×2",
  ]);
  for (const sample of samples) {
    const turned = transformed(adjoint(besideEachOther(...blocks.flat())), sample);
    expect(largestPart(minus(turned, realPart(turned)))).toBeLessThan(1e-8);
  }
});

const OPTIONS = { method: "imaginary", accuracy: "draft" } as const;
const meshes = ftpsSolver(OPTIONS).meshes(BAND_SCALES);
const problem = twistedBands(meshes, 0);
const solve = async (given, options = {}) =>
  (
    await solveImpurity(given, ftpsSolver({ ...OPTIONS, ...options }), {
      executor: inlineExecutor(),
      scales: BAND_SCALES,
    })
  ).solution;

test("a tree that keeps hybridized modes together is offered", () => {
  const delta = problem.bath.hybridization.imaginary;
  const green = dysonGreen(problem.oneBody, delta, meanField(problem, meshes.imaginary));
  const trees = otherBranchings(pairwise(spinsAdjacent(2)), green, delta, 1);
  expect(trees).toEqual([[2, 3, [0, 1]]]);
});

test("a unitary rotation of the orbitals rotates G, and changes nothing else", SLOW, async () => {
  const frame = eigh(hermitian(new Random(1), 2)).vectors;
  const both = blockDiagonal([frame, frame]);
  const turn = (gf) => onAxes([gf], (values) => functionInFrame(frame, values));
  const rotated = {
    ...problem,
    oneBody: transformed(adjoint(both), problem.oneBody),
    interaction: inNewModes(problem.interaction, both),
    bath: { kind: "hybridization", hybridization: turn(problem.bath.hybridization) },
  };
  const [first, second] = [await solve(problem), await solve(rotated)];
  // |G| is about 1.5, and the rotation changes it by 0.2.
  expect(largestDifference(first.green, second.green)).toBeGreaterThan(0.05);
  expect(largestDifference(turn(first.green), second.green)).toBeLessThan(2e-3);
});

test("dropped off-diagonal terms are reported with their size", SLOW, async () => {
  const { warnings, diagnostics } = await solve(problem, { offDiagonal: false });
  expect(warnings.join()).toMatch(/leaves out off-diagonal terms.*solver.off_diagonal/);
  expect(diagnostics.dropped_green).toBeGreaterThan(1e-3);
});
