import { plusModeMatrix } from "../../gf/arithmetic.js";
import { densityMatrix } from "../../gf/density.js";
import { type Gf, zeroGf } from "../../gf/gf.js";
import type { ImaginaryFrequencyMesh } from "../../gf/mesh.js";
import { blockDiagonal } from "../../linalg/dense/blocks.js";
import { zeros } from "../../linalg/dense/matrix.js";
import { linearCombination } from "../../linalg/dense/operations.js";
import { hybridizationOf } from "../../models/anderson-model.js";
import { hartreeFock } from "../../models/hartree-fock.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import { impurityGreen } from "../impurity-dyson.js";

const ITERATIONS = 60;

/** The restricted Hartree–Fock Σ. Ever smaller steps let it settle even on a degenerate level. */
export function meanField<M extends ImaginaryFrequencyMesh>(
  problem: ImpurityProblem,
  mesh: M,
): Gf<M> {
  const delta = hybridizationOf(problem, { imaginary: mesh });
  const none = zeroGf(mesh, delta.imaginary.blocks);
  let field = zeros(problem.oneBody.rows, problem.oneBody.rows);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const levels = linearCombination(1, problem.oneBody, 1, field);
    const green = impurityGreen(levels, delta, { imaginary: none });
    const next = hartreeFock(problem.interaction, blockDiagonal(densityMatrix(green.imaginary)));
    const share = 1 / (2 + iteration / 4);
    field = linearCombination(1 - share, field, share, next);
  }
  return plusModeMatrix(none, field);
}
