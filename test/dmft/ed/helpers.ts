import { expect } from "vitest";
import { valueAt } from "../../../src/gf/gf.js";
import { entry } from "../../../src/linalg/matrix.js";
import { inlineExecutor } from "../../../src/runtime/inline-executor.js";

export const SCALES = { halfBandwidth: 1, spectralRadius: 5 };

export function solveWith(solver, problem, context = {}) {
  return solver.solve(problem, {
    executor: inlineExecutor(),
    scales: SCALES,
    meshes: solver.meshes(SCALES),
    accuracy: solver.stages.at(-1),
    seed: 1,
    ...context,
  });
}

/** [Re, Im] of a function between two modes of one block. */
export function element({ blocks }, point, i, j) {
  const { size } = blocks[0];
  const { re, im } = entry(valueAt(blocks[Math.floor(i / size)], point), i % size, j % size);
  return [re, im];
}

export function expectClose(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  const distance = [...expected].reduce((most, x, i) => Math.max(most, Math.abs(actual[i] - x)), 0);
  expect(distance).toBeLessThanOrEqual(tolerance);
}
