import { expect } from "vitest";
import { mapValues, resolvent } from "../../../src/gf/arithmetic.js";
import { valueAt } from "../../../src/gf/gf.js";
import { entry, fromRows } from "../../../src/linalg/dense/matrix.js";
import { linearCombination, submatrix } from "../../../src/linalg/dense/operations.js";
import { hybridizationOf, spinDegenerateBath } from "../../../src/models/anderson-model.js";
import { kanamori } from "../../../src/models/interactions.js";
import { inlineExecutor } from "../../../src/runtime/inline-executor.js";
import { bothSpins } from "../../../validate/problems/benchmarks.js";

export const SCALES = { halfBandwidth: 1, spectralRadius: 5 };

export function solveWith(solver, problem, context = {}) {
  return solver.solve(problem, {
    executor: inlineExecutor(),
    scales: SCALES,
    meshes: context.meshes ?? solver.meshes(SCALES),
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

/** Each number agrees to `tolerance` times the largest at its point, plus its stated error. */
export function expectCloseGf(actual, expected, tolerance, error) {
  let worst = 0;
  for (const [index, block] of expected.blocks.entries()) {
    for (let point = 0; point < expected.mesh.size; point++) {
      const [ours, theirs] = [actual.blocks[index], block].map((b) => valueAt(b, point).data);
      const stated = error ? Math.max(...valueAt(error.blocks[index], point).data) : 0;
      const allowed = stated + tolerance * Math.max(...theirs.map(Math.abs));
      worst = Math.max(worst, ...theirs.map((value, at) => Math.abs(ours[at] - value) / allowed));
    }
  }
  expect(worst).toBeLessThanOrEqual(1);
}

export function oneOrbital(U, energies, couplings, level = -U / 2) {
  return {
    orbitals: 1,
    spinOrbit: false,
    oneBody: fromRows(bothSpins([[level]])),
    interaction: kanamori({ orbitals: 1, U, J: 0 }),
    bath: spinDegenerateBath(energies, [couplings]),
  };
}

/** [z − h − Δ]⁻¹ */
export function freeGreen(problem, mesh) {
  const addLevels = (value, _, block) => {
    const modes = Array.from({ length: value.rows }, (_, index) => block * value.rows + index);
    value.data.set(linearCombination(1, value, 1, submatrix(problem.oneBody, modes, modes)).data);
  };
  return resolvent(mapValues(hybridizationOf(problem, mesh), addLevels));
}
