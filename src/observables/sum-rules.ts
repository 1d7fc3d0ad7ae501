import { densityMatrix } from "../gf/density.js";
import { highFrequencyLimit } from "../gf/evaluate.js";
import { type FrequencyGf, type Gf, valueAt } from "../gf/gf.js";
import type { FrequencyMesh, ImaginaryFrequencyMesh } from "../gf/mesh.js";
import { causalityViolation } from "../gf/spectrum.js";
import { fitMoments } from "../gf/tail.js";
import { sumOf } from "../linalg/arrays.js";
import { blockDiagonal } from "../linalg/dense/blocks.js";
import { entry } from "../linalg/dense/matrix.js";
import { linearCombination, matmul } from "../linalg/dense/operations.js";
import { hartreeFock } from "../models/hartree-fock.js";
import { diagonalOf, type SolvedSite } from "./solved-site.js";

// Exact relations that the solvers do not impose, and that therefore test a result.

/** One test of a finished run. */
export interface Finding {
  readonly name: string;
  readonly measured: number;
  readonly expected: number;
  readonly tolerance: number;
  /** Set where a miss is physics and no fault, as in an insulator: says how to read it. */
  readonly remark?: string;
}

const WEIGHT_TOLERANCE = 5e-3;
const OCCUPATION_TOLERANCE = 5e-3;
/** As a fraction of the spectral radius. */
const MOMENT_TOLERANCE = 1e-2;
/** As a fraction of the half bandwidth, or of its inverse for G. */
const CAUSALITY_TOLERANCE = 1e-3;
const LUTTINGER_TOLERANCE = 2e-2;
const STANDARD_ERRORS = 4;

/** The finding of the spin-orbital that is furthest off. */
function worst(
  name: string,
  measured: readonly number[],
  expected: readonly number[],
  tolerance: number,
): Finding {
  const misses = measured.map((value, mode) => Math.abs(value - expected[mode]));
  const mode = misses.findIndex((miss) => !(miss < Math.max(...misses)));
  return { name, measured: measured[mode], expected: expected[mode], tolerance };
}

/** ∫ A dω over the mesh, plus the Lorentzian tails η/(πω²) beyond it. */
function spectralWeights({ mesh, blocks }: NonNullable<FrequencyGf["real"]>): number[] {
  const step = (mesh.max - mesh.min) / (mesh.size - 1);
  const tails = (mesh.broadening / Math.PI) * (1 / mesh.max - 1 / mesh.min);
  return blocks.flatMap((block) =>
    Array.from({ length: block.size }, (_, mode) => {
      let sum = 0;
      for (let point = 0; point < mesh.size; point++)
        sum += entry(valueAt(block, point), mode, mode).im;
      return (-sum * step) / Math.PI + tails;
    }),
  );
}

function sumRules({ solution, filling }: SolvedSite): Finding[] {
  const { imaginary, real } = solution.green;
  const { occupations } = solution.observables;
  const noise = STANDARD_ERRORS * Math.max(...solution.errors.observables.occupations);
  const tolerance = OCCUPATION_TOLERANCE + noise;
  const ones = occupations.map(() => 1);
  const norms = diagonalOf(fitMoments(imaginary).map((moments) => moments[1]));
  const findings = [
    worst("G(iω) falls off as 1/iω", norms, ones, WEIGHT_TOLERANCE),
    worst(
      "occupation from G against ⟨n⟩",
      diagonalOf(densityMatrix(imaginary)),
      occupations,
      tolerance,
    ),
  ];
  if (real)
    findings.unshift(worst("spectral weight", spectralWeights(real), ones, WEIGHT_TOLERANCE));
  if (filling !== undefined) {
    const name = "impurity against lattice filling";
    findings.push(worst(name, [sumOf(occupations)], [filling], occupations.length * tolerance));
  }
  return findings;
}

/** Σ(∞) is the Hartree–Fock Σ of the true density matrix, and ∫ ω A dω = h + Σ(∞). */
function moments({ problem, solution, scales }: SolvedSite): Finding[] {
  const { oneBody, interaction } = problem;
  const green = solution.green.imaginary;
  const meanField = hartreeFock(interaction, blockDiagonal(densityMatrix(green)));
  const limits = diagonalOf(highFrequencyLimit(solution.selfEnergy.imaginary));
  const centres = diagonalOf(fitMoments(green).map((ofBlock) => ofBlock[2]));
  const levels = diagonalOf([linearCombination(1, oneBody, 1, meanField)]);
  const tolerance = MOMENT_TOLERANCE * scales.spectralRadius;
  return [
    worst("Σ(∞) against Hartree–Fock", limits, diagonalOf([meanField]), tolerance),
    worst("first moment of the spectrum", centres, levels, tolerance),
  ];
}

function causality({ problem: { bath }, solution, scales }: SolvedSite): Finding[] {
  const violation = (gf?: Gf<FrequencyMesh>, error?: Gf): number => {
    const allowance = (point: number): number =>
      Math.max(0, ...(error?.blocks.flatMap((block) => [...valueAt(block, point).data]) ?? []));
    return gf ? causalityViolation(gf, (point) => STANDARD_ERRORS * allowance(point)).size : 0;
  };
  // Error bars count on the imaginary axis only: a spectrum must be positive as it stands.
  const finding = (
    symbol: string,
    unit: number,
    gf: FrequencyGf,
    error?: FrequencyGf,
  ): Finding => ({
    name: `causality: positive part of Im ${symbol}`,
    measured: Math.max(violation(gf.real), violation(gf.imaginary, error?.imaginary)),
    expected: 0,
    tolerance: CAUSALITY_TOLERANCE * unit,
  });
  const { halfBandwidth } = scales;
  return [
    finding("G", 1 / halfBandwidth, solution.green, solution.errors.green),
    finding("Σ", halfBandwidth, solution.selfEnergy, solution.errors.selfEnergy),
    ...(bath.kind === "levels" ? [] : [finding("Δ", halfBandwidth, bath.hybridization)]),
  ];
}

/** (1/π) Im ∫ Tr G dΣ along the positive imaginary axis, per spin-orbital. */
function luttingerIntegral(green: Gf<ImaginaryFrequencyMesh>, selfEnergy: Gf): number {
  let [integral, modes] = [0, 0];
  for (const [index, block] of green.blocks.entries()) {
    const sigma = selfEnergy.blocks[index];
    for (let point = 1; point < green.mesh.size; point++) {
      const mean = linearCombination(0.5, valueAt(block, point), 0.5, valueAt(block, point - 1));
      const step = linearCombination(1, valueAt(sigma, point), -1, valueAt(sigma, point - 1));
      const product = matmul(mean, step);
      for (let mode = 0; mode < block.size; mode++) integral += entry(product, mode, mode).im;
    }
    modes += block.size;
  }
  return integral / Math.PI / modes;
}

function luttinger({ solution: { green, selfEnergy } }: SolvedSite): Finding {
  return {
    name: "Luttinger integral",
    measured: luttingerIntegral(green.imaginary, selfEnergy.imaginary),
    expected: 0,
    tolerance: LUTTINGER_TOLERANCE,
    remark:
      "it vanishes in a cold Fermi liquid, but need not in an insulator or with a local moment",
  };
}

export function exactRelations(sites: readonly SolvedSite[]): Finding[] {
  return sites.flatMap((site, index) =>
    [...sumRules(site), ...moments(site), ...causality(site), luttinger(site)].map((finding) =>
      sites.length > 1 ? { ...finding, name: `site ${index}: ${finding.name}` } : finding,
    ),
  );
}
