import { onAxes } from "../../gf/arithmetic.js";
import type { PlainData } from "../../runtime/executor.js";
import { byKey } from "../../runtime/options.js";
import { percent } from "../accuracy.js";
import { impurityGreen, propagatedError } from "../impurity-dyson.js";
import { budgetDiagnostics, type Refined } from "../refinement.js";
import type { ImpuritySolution } from "../solver.js";
import type { Attempt } from "./attempt.js";
import { LOWEST_RESOLVED } from "./fermi-liquid.js";
import {
  realAxisError,
  realAxisValue,
  selfEnergyOn,
  smoothingOf,
  susceptibilityOn,
} from "./real-axis.js";
import type { Resolution } from "./resolution.js";
import type { ChainRequest } from "./shifted-chains.js";
import { kondoTemperature, thermalTable } from "./thermal-table.js";

type Result = Refined<Resolution, Attempt>;

/** A larger error of the discretised Δ(iω) shows that the given axes do not belong together. */
const LARGEST_MISFIT = 0.01;
const ROUNDING = 1e-10;

function failuresOf({ failure, attempt: { phases, temperature, chains } }: Result): string[] {
  if (phases?.includes("unresolved")) {
    return [
      `No Fermi liquid was reached down to T = ${temperature.toPrecision(2)}, so Z has no meaning. Give solver.temperature to study this state.`,
    ];
  }
  const ofBath = `The discretised bath misses Δ(iω) by ${percent(chains.misfit)}. Check that Δ is causal, and the same on both axes.`;
  return [...(failure ? [failure] : []), ...(chains.misfit > LARGEST_MISFIT ? [ofBath] : [])];
}

function thermalDiagnostics({ chains, variants }: Attempt): ImpuritySolution["diagnostics"] {
  if (!variants || !chains.outputs[0].responses) return {};
  const thermodynamics = thermalTable(chains, variants);
  const { occupations, doubleOccupancies } = chains.observables;
  const isUnpolarized =
    chains.outputs[0].spinSymmetry !== "none" &&
    doubleOccupancies.every(
      (_, up, { length }) => Math.abs(occupations[up] - occupations[length + up]) < ROUNDING,
    );
  const kondo = isUnpolarized && kondoTemperature(thermodynamics);
  return {
    ...(kondo && { kondo_temperature: kondo.value, kondo_temperature_error: kondo.error }),
    thermodynamics,
  };
}

function diagnosticsOf(attempt: Attempt): ImpuritySolution["diagnostics"] {
  const { outputs, misfit } = attempt.chains;
  const { flow, spinSymmetry } = outputs[outputs.length >> 1];
  return {
    spin_symmetry: spinSymmetry,
    chain_sites: flow.length,
    chain_temperature: attempt.temperature,
    most_kept: Math.max(...outputs.map(({ mostKept }) => mostKept)),
    bath_misfit: misfit,
    smoothing: smoothingOf(attempt.resolution, attempt.temperature).width,
    ...budgetDiagnostics("imaginary_error", attempt.budget),
    ...thermalDiagnostics(attempt),
    flow: {
      scales: flow.map(({ scale }) => scale),
      counts: flow.map(({ levels }) => levels.length),
      levels: flow.flatMap(({ levels }) => levels),
    },
  };
}

function susceptibilities(
  { context: { meshes } }: ChainRequest,
  attempt: Attempt,
): ImpuritySolution["extraFunctions"] {
  const { chains, variants, temperature } = attempt;
  const mesh = meshes.fine ?? meshes.real;
  if (!mesh || !variants || !chains.outputs[0].responses) return undefined;
  return Object.fromEntries(
    (["spin", "charge"] as const).flatMap((name) => {
      const evaluate = susceptibilityOn(mesh, name, temperature);
      return [
        [`chi_${name}_w`, realAxisValue(attempt, evaluate)],
        [`chi_${name}_w_error`, realAxisError(attempt, variants, evaluate)],
      ];
    }),
  );
}

export function assembleSolution(
  request: ChainRequest,
  result: Result,
  settings: ImpuritySolution["settings"],
  state: PlainData,
): ImpuritySolution {
  const {
    problem,
    context: { meshes },
  } = request;
  const { attempt, resolution } = result;
  const [real, fine] = [meshes.real, meshes.fine].map(
    (mesh) => mesh && realAxisValue(attempt, selfEnergyOn(mesh)),
  );
  const selfEnergy = { imaginary: attempt.selfEnergy, real, fine };
  const green = impurityGreen(problem.oneBody, problem.bath.hybridization, selfEnergy);
  const { phases, limits = [], temperature, errors } = attempt;
  const plateaus = limits.flatMap(({ plateau }) => plateau ?? []);
  const warnings = failuresOf(result);
  return {
    green,
    selfEnergy,
    observables: attempt.chains.observables,
    lowEnergy: phases && {
      phases,
      lowestScale: plateaus.length > 0 ? 2 * Math.min(...plateaus) : LOWEST_RESOLVED * temperature,
    },
    errors: {
      green: onAxes([green, errors.selfEnergy], propagatedError),
      selfEnergy: errors.selfEnergy,
      observables: errors.observables,
    },
    extraFunctions: susceptibilities(request, attempt),
    converged: warnings.length === 0,
    warnings,
    settings: { ...settings, ...byKey(resolution) },
    diagnostics: diagnosticsOf(attempt),
    state,
  };
}
