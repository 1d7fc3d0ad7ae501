import { readFileSync } from "node:fs";
import { runDmft } from "../../src/dmft/loop.js";
import type { DmftResult } from "../../src/dmft/loop-types.js";
import { toMatsubara } from "../../src/gf/evaluate.js";
import type { FrequencyGf } from "../../src/gf/gf.js";
import { betheLattice } from "../../src/lattice/bethe.js";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import { kanamori } from "../../src/models/interactions.js";
import { inlineExecutor } from "../../src/runtime/inline-executor.js";
import { edSolver } from "../../src/solvers/ed/solver.js";
import type { ImpuritySolution } from "../../src/solvers/solver.js";
import { atMost, near, type Row } from "../check.js";
import { bothSpins } from "../problems/benchmarks.js";
import { sharedFile } from "../shared-files.js";

const BETA = 200;
const FREQUENCIES = 40;
const executor = inlineExecutor();

/** The imaginary parts at the first Matsubara frequencies; at half filling they are all there is. */
function imaginaryParts({ imaginary }: FrequencyGf): number[] {
  const { data } = toMatsubara(imaginary, BETA, FREQUENCIES).blocks[0];
  return [...data.filter((_, index) => index % 2 === 1)];
}

function* againstPeer(
  U: number,
  label: string,
  { solution, converged }: DmftResult,
): Iterable<Row> {
  const text = readFileSync(sharedFile(`reference/peers/bethe_U${U}_beta200.txt`), "utf8");
  const peer = text
    .split("\n")
    .filter((line) => /^\d/.test(line))
    .map((line) => Number(line.split(/\s+/)[2]));
  const deviations = imaginaryParts(solution.green).map((ours, n) => Math.abs(ours / peer[n] - 1));
  const worst = converged ? Math.max(...deviations.slice(2)) : Number.NaN;
  yield atMost("w2dynamics", `${label}: relative deviation of G(iω_n), 2 ≤ n < 40`, worst, 0.02);
  const expected = Number(/double occupancy = (\S+)/.exec(text)?.[1]);
  const measured = solution.observables.doubleOccupancies[0];
  const values = { measured, expected, tolerance: 0.02 * expected };
  yield near("w2dynamics", `${label}: double occupancy`, values);
}

/** Solves the self-consistent impurity again with few levels, and with nine. */
async function errorCoverage(U: number, label: string, result: DmftResult): Promise<Row> {
  const { scales, meshes, lastCycle } = result;
  const solve = (bathSites: number): Promise<ImpuritySolution> =>
    edSolver({ bathSites }).solve(
      {
        orbitals: 1,
        spinOrbit: false,
        oneBody: fromRows(bothSpins([[-U / 2]])),
        interaction: kanamori({ orbitals: 1, U, J: 0 }),
        bath: { kind: "hybridization", hybridization: lastCycle.hybridization },
      },
      { executor, scales, meshes, accuracy: "draft", seed: 0 },
    );
  const best = imaginaryParts((await solve(9)).selfEnergy);
  const ratios: number[] = [];
  for (const sites of [2, 3, 5, 7]) {
    const { selfEnergy, errors } = await solve(sites);
    const stated = imaginaryParts(errors.selfEnergy);
    ratios.push(...imaginaryParts(selfEnergy).map((x, n) => Math.abs(x - best[n]) / stated[n]));
  }
  const check = `${label}: change of Σ(iω_n) from 2 to 7 sites to 9, over its stated error`;
  return atMost("larger bath", check, Math.max(...ratios), 1);
}

export default async function* check(): AsyncIterable<Row> {
  for (const U of [1, 2]) {
    const problem = {
      lattice: betheLattice({ halfBandwidth: 1 }),
      interaction: kanamori({ orbitals: 1, U, J: 0 }),
      filling: 1,
    };
    for (const beta of [undefined, BETA]) {
      const label = `ed, Bethe, U = ${U}D, ${beta ? `βD = ${beta}` : "T = 0"}`;
      const result = await runDmft(problem, edSolver({ beta }), { executor });
      yield* againstPeer(U, label, result);
      if (!beta) yield await errorCoverage(U, label, result);
    }
  }
}
