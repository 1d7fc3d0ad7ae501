import { readFileSync } from "node:fs";
import { parse } from "smol-toml";
import { impurityAt } from "../../src/dmft/cycle.js";
import type { DmftProblem, DmftResult } from "../../src/dmft/loop-types.js";
import { wannierLattice } from "../../src/formats/wannier.js";
import { evaluateOnImaginaryAxis } from "../../src/gf/evaluate.js";
import { type Gf, valueAt } from "../../src/gf/gf.js";
import { coordinate, type RealTimeMesh } from "../../src/gf/mesh.js";
import { range } from "../../src/linalg/arrays.js";
import * as C from "../../src/linalg/complex.js";
import { eigh } from "../../src/linalg/dense/factorize.js";
import { diagonalMatrix, entry, fromRows } from "../../src/linalg/dense/matrix.js";
import { type DiscreteProblem, spinDegenerateBath } from "../../src/models/anderson-model.js";
import type { ImpurityProblem } from "../../src/models/impurity-problem.js";
import { densityDensity, kanamori } from "../../src/models/interactions.js";
import type { ImpuritySolution } from "../../src/solvers/solver.js";
import { sharedFile } from "../shared-files.js";
import { bothSpins } from "./benchmarks.js";
import type { ExactAnswer } from "./exact-references.js";

export function srvo3(interaction: "kanamori" | "density"): DmftProblem {
  return {
    lattice: wannierLattice(sharedFile("reference/wannier/SrVO3_t2g_17k_hr.dat")),
    interaction: (interaction === "kanamori" ? kanamori : densityDensity)({
      orbitals: 3,
      U: 4,
      J: 0.6,
    }),
    filling: 1,
  };
}

/** The impurity problem of a run's last cycle. */
export function lastImpurity(problem: DmftProblem, { lastCycle }: DmftResult): ImpurityProblem {
  return impurityAt(problem, lastCycle.mu, lastCycle.hybridization);
}

export function oneOrbital(
  level: number,
  U: number,
  energies: number[],
  couplings: number[],
): DiscreteProblem {
  return {
    orbitals: 1,
    spinOrbit: false,
    oneBody: fromRows(bothSpins([[level]])),
    interaction: densityDensity({ orbitals: 1, U, J: 0 }),
    bath: spinDegenerateBath(energies, [couplings]),
  };
}

/** One orbital on the Gauss–Chebyshev levels of a semicircle of half width 1 and weight ¼. */
export function semicircleOrbital(level: number, U: number, sites: number): DiscreteProblem {
  const angles = Array.from({ length: sites }, (_, index) => ((index + 1) * Math.PI) / (sites + 1));
  const couplings = angles.map((angle) => Math.sin(angle) / Math.sqrt(2 * (sites + 1)));
  return oneOrbital(level, U, angles.map(Math.cos), couplings);
}

/** Equal orbitals with Kanamori terms, each with the levels of `semicircleOrbital`. */
export function kanamoriFork(
  { orbitals, U, J }: { orbitals: number; U: number; J: number },
  level: number,
  sites: number,
): DiscreteProblem {
  const { bath } = semicircleOrbital(level, U, sites);
  const [energies, couplings] = [bath.energies, bath.couplings.data].map((values) => [
    ...values.subarray(0, sites),
  ]);
  const all = range(orbitals);
  return {
    orbitals,
    spinOrbit: false,
    oneBody: diagonalMatrix(range(2 * orbitals).map(() => level)),
    interaction: kanamori({ orbitals, U, J }),
    bath: spinDegenerateBath(
      all.flatMap(() => energies),
      all.map((own) => all.flatMap((other) => couplings.map((v) => (own === other ? v : 0)))),
    ),
  };
}

/** G(t) = −i Σ |⟨0|k⟩|² exp(−iε_k t) of one orbital without interaction. */
export function freeGreenInTime({ oneBody, bath }: DiscreteProblem): (time: number) => C.Complex {
  const sites = bath.energies.length / 2;
  const couplings = [...bath.couplings.data.subarray(0, sites)];
  const { values, vectors } = eigh(
    fromRows([
      [oneBody.data[0], ...couplings],
      ...couplings.map((coupling, row) => [
        coupling,
        ...couplings.map((_, column) => (row === column ? bath.energies[row] : 0)),
      ]),
    ]),
  );
  return (time) =>
    [...values]
      .map((energy, k) =>
        C.multiply(C.complex(0, -(vectors.data[k] ** 2)), C.exp(C.complex(0, -energy * time))),
      )
      .reduce(C.add);
}

/** The published ForkTPS problem for La2CuO4. */
export function la2cuo4(): DiscreteProblem {
  const { impurity, bath, interaction } = parse(
    readFileSync(sharedFile("reference/impurity/la2cuo4.toml"), "utf8"),
  ) as {
    impurity: { h: number[][] };
    bath: { energies: number[]; couplings: number[][] };
    interaction: { U: number };
  };
  return oneOrbital(impurity.h[0][0], interaction.U, bath.energies, bath.couplings[0]);
}

/** G_00(t), interpolated linearly as a user of the exported columns would. */
export function greenAtTime({ mesh, blocks }: Gf<RealTimeMesh>, time: number): C.Complex {
  const position = (time / mesh.max) * (mesh.size - 1);
  if (position > mesh.size - 1 + 1e-6) throw new RangeError(`G(t) ends before t = ${time}`);
  const below = Math.min(Math.floor(position), mesh.size - 2);
  const [first, second] = [below, below + 1].map((point) => entry(valueAt(blocks[0], point), 0, 0));
  return C.add(first, C.scale(C.subtract(second, first), position - below));
}

/** The largest |G_00(t) − expected(t)| up to a time. */
export function errorInTime(
  { greenTime }: ImpuritySolution,
  expected: (time: number) => C.Complex,
  maxTime = Number.POSITIVE_INFINITY,
): number {
  const { mesh, blocks } = greenTime as Gf<RealTimeMesh>;
  let error = 0;
  for (let point = 0; point < mesh.size && coordinate(mesh, point) <= maxTime; point++) {
    const ours = entry(valueAt(blocks[0], point), 0, 0);
    error = Math.max(error, C.abs(C.subtract(ours, expected(coordinate(mesh, point)))));
  }
  return error;
}

/** The largest difference in G(t), over the times that both have. The reference is interpolated. */
export function differenceInTime(solution: ImpuritySolution, reference: ImpuritySolution): number {
  const green = reference.greenTime as Gf<RealTimeMesh>;
  return errorInTime(solution, (time) => greenAtTime(green, time), green.mesh.max);
}

/** The largest error of the spin-averaged G_ab(iω_n). */
export function errorOnMatsubara({ green }: ImpuritySolution, answer: ExactAnswer): number {
  const errors = Object.entries(answer.giw).flatMap(([orbitals, values]) => {
    const [a, b] = orbitals.split(",").map(Number);
    return values.map(([re, im], index) => {
      const [up, down] = evaluateOnImaginaryAxis(green.imaginary, answer.w_n[index]);
      return C.abs(C.subtract(C.scale(C.add(entry(up, a, b), entry(down, a, b)), 0.5), { re, im }));
    });
  });
  return Math.max(...errors);
}

/** A(ω) of the first orbital. */
export function spectrumOf({ green }: ImpuritySolution): { omega: number; value: number }[] {
  if (!green.real) throw new RangeError("The solution has no real frequencies");
  const { mesh, blocks } = green.real;
  return Array.from({ length: mesh.size }, (_, point) => ({
    omega: coordinate(mesh, point),
    value: -entry(valueAt(blocks[0], point), 0, 0).im / Math.PI,
  }));
}

/** The frequencies within a range at which A(ω) is higher than anywhere within `reach` of them. */
export function peaksOf(
  solution: ImpuritySolution,
  from: number,
  to: number,
  reach = 0.3,
): number[] {
  const spectrum = spectrumOf(solution);
  return spectrum
    .filter(({ omega }) => omega > from && omega < to)
    .filter((peak) =>
      spectrum.every(
        ({ omega, value }) => Math.abs(omega - peak.omega) > reach || value <= peak.value,
      ),
    )
    .map(({ omega }) => omega);
}
