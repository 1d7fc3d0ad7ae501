import { densityMatrix } from "../../../gf/density.js";
import { highFrequencyLimit } from "../../../gf/evaluate.js";
import { type FrequencyGf, type Gf, valueAt } from "../../../gf/gf.js";
import type { FrequencyMesh, ImaginaryFrequencyMesh } from "../../../gf/mesh.js";
import { causalityViolation } from "../../../gf/spectrum.js";
import { fitMoments } from "../../../gf/tail.js";
import { blockDiagonal } from "../../../linalg/dense/blocks.js";
import { entry, type Matrix } from "../../../linalg/dense/matrix.js";
import { linearCombination, matmul } from "../../../linalg/dense/operations.js";
import { hartreeFock } from "../../../models/hartree-fock.js";
import type { Finding } from "../../task.js";
import type { Results } from "./results.js";

// Exact relations that a result was not made to fulfil, or only up to its errors.

const WEIGHT_TOLERANCE = 5e-3;
const OCCUPATION_TOLERANCE = 5e-3;
/** As a fraction of the spectral radius. */
const MOMENT_TOLERANCE = 1e-2;
/** As a fraction of the half bandwidth, or of its inverse for G. */
const CAUSALITY_TOLERANCE = 1e-3;
const LUTTINGER_TOLERANCE = 2e-2;
const STANDARD_ERRORS = 4;

function diagonals(blocks: readonly Matrix[]): number[] {
  return blocks.flatMap((block) =>
    Array.from({ length: block.rows }, (_, mode) => entry(block, mode, mode).re),
  );
}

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

function sumRules(results: Results): Finding[] {
  const { imaginary, real } = results.onAxes("G");
  const occupations = results.read<number[]>("mode_occupations");
  const noise = STANDARD_ERRORS * Math.max(...results.read<number[]>("errors/mode_occupations"));
  const tolerance = OCCUPATION_TOLERANCE + noise;
  const ones = occupations.map(() => 1);
  const norms = diagonals(fitMoments(imaginary).map((moments) => moments[1]));
  const findings = [
    worst("G(iω) falls off as 1/iω", norms, ones, WEIGHT_TOLERANCE),
    worst(
      "occupation from G against ⟨n⟩",
      diagonals(densityMatrix(imaginary)),
      occupations,
      tolerance,
    ),
  ];
  if (real)
    findings.unshift(worst("spectral weight", spectralWeights(real), ones, WEIGHT_TOLERANCE));
  if (results.has("filling")) {
    const total = occupations.reduce((sum, value) => sum + value);
    const name = "impurity against lattice filling";
    const expected = results.read<number>(results.has("site_filling") ? "site_filling" : "filling");
    findings.push(worst(name, [total], [expected], occupations.length * tolerance));
  }
  return findings;
}

/** Σ(∞) is the Hartree–Fock Σ of the true density matrix, and ∫ ω A dω = h + Σ(∞). */
function moments(results: Results): Finding[] {
  const { oneBody, interaction } = results.problem;
  const green = results.onAxes("G").imaginary;
  const meanField = hartreeFock(interaction, blockDiagonal(densityMatrix(green)));
  const limits = diagonals(highFrequencyLimit(results.onAxes("Sigma").imaginary));
  const centres = diagonals(fitMoments(green).map((ofBlock) => ofBlock[2]));
  const levels = diagonals([linearCombination(1, oneBody, 1, meanField)]);
  const tolerance = MOMENT_TOLERANCE * results.scales.spectralRadius;
  return [
    worst("Σ(∞) against Hartree–Fock", limits, diagonals([meanField]), tolerance),
    worst("first moment of the spectrum", centres, levels, tolerance),
  ];
}

function causality(results: Results): Finding[] {
  const { halfBandwidth } = results.scales;
  const symbols = { G: "G", Sigma: "Σ", Delta: "Δ" };
  return Object.entries(symbols).flatMap(([name, symbol]) => {
    const hasErrors = name !== "Delta";
    if (!hasErrors && results.problem.bath.kind === "levels") return [];
    const errors = hasErrors ? results.onAxes(`errors/${name}`) : undefined;
    const violation = (gf?: Gf<FrequencyMesh>, error?: Gf): number => {
      const allowance = (point: number): number =>
        Math.max(0, ...(error?.blocks.flatMap((block) => [...valueAt(block, point).data]) ?? []));
      return gf ? causalityViolation(gf, (point) => STANDARD_ERRORS * allowance(point)).size : 0;
    };
    const { real, imaginary } = results.onAxes(name);
    // On the real axis, errors excuse nothing: a spectrum is to be positive as it stands.
    const measured = Math.max(violation(real), violation(imaginary, errors?.imaginary));
    const tolerance = CAUSALITY_TOLERANCE * halfBandwidth ** (name === "G" ? -1 : 1);
    return [{ name: `causality: positive part of Im ${symbol}`, measured, expected: 0, tolerance }];
  });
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

function luttinger(results: Results): Finding {
  const [green, selfEnergy] = ["G", "Sigma"].map((name) => results.onAxes(name).imaginary);
  return {
    name: "Luttinger integral",
    measured: luttingerIntegral(green, selfEnergy),
    expected: 0,
    tolerance: LUTTINGER_TOLERANCE,
    remark:
      "it vanishes in a cold Fermi liquid, but need not in an insulator or with a local moment",
  };
}

export function checkResults({ sites }: Results): Finding[] {
  return sites.flatMap((site, index) =>
    [...sumRules(site), ...moments(site), ...causality(site), luttinger(site)].map((finding) =>
      sites.length > 1 ? { ...finding, name: `site ${index}: ${finding.name}` } : finding,
    ),
  );
}
