import { mapValues, mapWithFrequency } from "../../../src/gf/arithmetic.js";
import { type Gf, zeroGf } from "../../../src/gf/gf.js";
import type { ImaginaryFrequencyMesh, ImaginaryTimeMesh } from "../../../src/gf/mesh.js";
import { timeToMatsubara } from "../../../src/gf/time/imaginary-time.js";
import { fromRows, identity } from "../../../src/linalg/dense/matrix.js";
import { addToDiagonal } from "../../../src/linalg/dense/small-matrix.js";
import { spinDegenerateBath } from "../../../src/models/anderson-model.js";
import { blockShapes, type ImpurityProblem } from "../../../src/models/impurity-problem.js";
import { densityDensity, kanamori } from "../../../src/models/interactions.js";
import type { OperatorSum } from "../../../src/models/operator-sum.js";
import { matsubaraMeshes } from "../../../src/solvers/meshes.js";
import { bothSpins } from "../../problems/benchmarks.js";
import { headerValue, type PeerTable, peerResult } from "../../problems/peer-results.js";

export const SRVO3_INTERACTIONS = { kanamori, density: densityDensity };
export type Srvo3Interaction = keyof typeof SRVO3_INTERACTIONS;

/** One of w2dynamics' results for SrVO3. */
export function peerTable(interaction: Srvo3Interaction, quantity: string): PeerTable {
  return peerResult(`srvo3_${interaction}_${quantity}`);
}

function degenerateShell(
  level: number,
  interaction: OperatorSum,
  imaginary: Gf<ImaginaryFrequencyMesh>,
): ImpurityProblem {
  const orbitals = imaginary.blocks[0].size;
  const unit = identity(2 * orbitals);
  const oneBody = { ...unit, data: unit.data.map((value) => level * value) };
  return {
    orbitals,
    spinOrbit: false,
    oneBody,
    interaction,
    bath: { kind: "hybridization", hybridization: { imaginary } },
  };
}

/** The converged impurity problem of SrVO3 at β = 40, on which w2dynamics was timed. */
export function srvo3Impurity(interaction: Srvo3Interaction): ImpurityProblem {
  const table = peerTable(interaction, "delta_tau");
  const { rows } = table;
  const mesh: ImaginaryTimeMesh = {
    kind: "imaginary-time",
    beta: 40,
    statistic: "fermion",
    size: rows.length,
  };
  const inTime = mapValues(
    zeroGf(mesh, blockShapes({ orbitals: 3, spinOrbit: false })),
    ({ data }, point) => addToDiagonal(data, 3, rows[point][1]),
  );
  const level = headerValue(table, "eps - mu");
  const operator = SRVO3_INTERACTIONS[interaction]({ orbitals: 3, U: 4, J: 0.6 });
  return degenerateShell(level, operator, timeToMatsubara(inTime, 640));
}

/**
 * The test model of Shinaoka et al. 2014, §4: a half-filled Kanamori shell with J = U/6, on a
 * semicircular Δ of bandwidth 4.
 */
export function halfFilledShell(orbitals: number, U: number, beta: number): ImpurityProblem {
  const J = U / 6;
  const mesh = matsubaraMeshes({ halfBandwidth: 2, spectralRadius: 6 + 1.5 * U }, beta).imaginary;
  const semicircle = mapWithFrequency(
    zeroGf(mesh, blockShapes({ orbitals, spinOrbit: false })),
    ({ data }, z) => addToDiagonal(data, orbitals, 0, -2 / (z.im + Math.hypot(z.im, 2))),
  );
  const mu = (orbitals - 0.5) * U - 2.5 * (orbitals - 1) * J;
  return degenerateShell(-mu, kanamori({ orbitals, U, J }), semicircle);
}

/** One half-filled orbital with U < 0: the empty and the doubly occupied state compete. */
export function attractiveAnderson(): ImpurityProblem {
  return {
    orbitals: 1,
    spinOrbit: false,
    oneBody: fromRows(bothSpins([[1.97]])),
    interaction: kanamori({ orbitals: 1, U: -4, J: 0 }),
    bath: spinDegenerateBath([-0.5, 0, 0.6], [[0.3, 0.25, 0.3]]),
  };
}
