// What holds in every Fermi liquid at T = 0, and is imposed by no solver.

import { integralWithDerivative, phaseShifts } from "../gf/friedel.js";
import { type Gf, valueAt } from "../gf/gf.js";
import type { ImaginaryAxisMesh, ImaginaryFrequencyMesh } from "../gf/mesh.js";
import { sumOf } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { inverse } from "../linalg/dense/factorize.js";
import { entry } from "../linalg/dense/matrix.js";
import { frobeniusNorm, linearCombination, minus } from "../linalg/dense/operations.js";
import { type Finding, limitOf, worst } from "./finding.js";
import { quasiparticles } from "./quasiparticles.js";
import { type SolvedSite, temperatureOf } from "./solved-site.js";

/** Per spin-orbital. Matsubara frequencies leave out the part of an integral below πT. */
const QUADRATURE_ERROR = { cold: 5e-4, thermal: 2e-2 };
/** In half bandwidths. */
const ROUNDING = 1e-9;

/** Σ_ab ∫ term(f_ab, dg_ba) along the imaginary axis, by the trapezoidal rule. */
function integral(
  f: Gf<ImaginaryFrequencyMesh>,
  g: Gf,
  term: (value: C.Complex, step: C.Complex) => number,
): number {
  let sum = 0;
  for (const [index, block] of f.blocks.entries()) {
    for (let point = 1; point < f.mesh.size; point++) {
      const mean = linearCombination(0.5, valueAt(block, point), 0.5, valueAt(block, point - 1));
      const step = minus(valueAt(g.blocks[index], point), valueAt(g.blocks[index], point - 1));
      for (let a = 0; a < block.size; a++) {
        for (let b = 0; b < block.size; b++) sum += term(entry(mean, a, b), entry(step, b, a));
      }
    }
  }
  return sum;
}

/** The most that errors of the parts of f can change (1/π) Im ∫ Tr f dg. */
function integralError(errors: Gf<ImaginaryFrequencyMesh>, g: Gf): number {
  return (
    integral(
      errors,
      g,
      (error, step) => Math.abs(error.re * step.im) + Math.abs(error.im * step.re),
    ) / Math.PI
  );
}

/** (1/π) Im ∫ Tr G dΣ = 0, per spin-orbital (Luttinger, 1960). */
function luttinger({ solution }: SolvedSite): Finding {
  const [green, selfEnergy] = [solution.green.imaginary, solution.selfEnergy.imaginary];
  const { errors, observables } = solution;
  const modes = observables.occupations.length;
  const isCold = temperatureOf(solution) === 0;
  const value = isCold
    ? integralWithDerivative(green as Gf<ImaginaryAxisMesh>, selfEnergy as Gf<ImaginaryAxisMesh>)
    : integral(green, selfEnergy, (g, step) => C.multiply(g, step).im) / Math.PI;
  const error =
    integralError(errors.green.imaginary, selfEnergy) +
    integralError(errors.selfEnergy.imaginary, green);
  const tolerance = limitOf(QUADRATURE_ERROR[isCold ? "cold" : "thermal"], error / modes);
  return { name: "Luttinger integral", measured: value / modes, expected: 0, tolerance };
}

/** The phase shifts over π add up to ⟨n⟩ and the charge that the impurity adds to the bath (Langreth, 1966). */
function friedel(
  { solution: { green, observables, errors } }: SolvedSite,
  hybridization: Gf<ImaginaryAxisMesh>,
): Finding {
  const own = green.imaginary as Gf<ImaginaryAxisMesh>;
  const modes = observables.occupations.length;
  const charge = sumOf(observables.occupations) - integralWithDerivative(own, hybridization);
  // δ ln det G = Tr G⁻¹ δG, at the lowest frequency.
  const ofPhases = own.blocks.map((block, index) => {
    const error = valueAt(errors.green.imaginary.blocks[index], 0);
    return frobeniusNorm(inverse(valueAt(block, 0))) * frobeniusNorm(error);
  });
  const tolerance = limitOf(
    modes * QUADRATURE_ERROR.cold,
    sumOf(ofPhases) / Math.PI,
    sumOf(errors.observables.occupations),
    integralError(errors.green.imaginary, hybridization),
  );
  return {
    name: "Friedel's sum rule: phase shifts against charge",
    measured: phaseShifts(own),
    expected: charge,
    tolerance,
  };
}

function undamped(site: SolvedSite): Finding {
  const { values, errors } = quasiparticles(site).scatteringRates;
  const limits = errors.map((error) => limitOf(ROUNDING * site.scales.halfBandwidth, error));
  return worst(
    "Im Σ(0)",
    values.map((rate) => -rate),
    values.map(() => 0),
    limits,
  );
}

/** They must hold if the solver found a Fermi liquid, and are only reported otherwise. */
export function fermiLiquidRelations(site: SolvedSite): Finding[] {
  const {
    problem: { bath },
    solution,
  } = site;
  const findings = [luttinger(site)];
  if (temperatureOf(solution) === 0 && bath.kind === "hybridization") {
    findings.push(
      friedel(site, bath.hybridization.imaginary as Gf<ImaginaryAxisMesh>),
      undamped(site),
    );
  }
  const phases = solution.lowEnergy?.phases ?? [];
  const isFermiLiquid =
    phases.includes("fermi-liquid") &&
    phases.every((phase) => phase === "fermi-liquid" || phase === "insulator");
  if (isFermiLiquid) return findings;
  const remark =
    "it holds in a cold Fermi liquid, but need not in an insulator or with a local moment";
  return findings.map((finding) => ({ ...finding, remark }));
}
