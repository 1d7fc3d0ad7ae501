import { resampleImaginary } from "../../gf/evaluate.js";
import type { FrequencyGf, Gf } from "../../gf/gf.js";
import type { ImaginaryAxisMesh, ImaginaryFrequencyMesh } from "../../gf/mesh.js";
import { hasDiscreteBath } from "../../models/anderson-model.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import type { PlainData } from "../../runtime/executor.js";
import { ERROR_TARGETS, percent, spectrumError } from "../accuracy.js";
import { propagatedError } from "../impurity-dyson.js";
import { budgetDiagnostics, type Refined } from "../refinement.js";
import type { ImpuritySolution } from "../solver.js";
import type { Dynamics } from "./dynamics.js";
import type { ImaginaryResult } from "./imaginary-axis/result.js";
import { correlatorsOf, lostWeight } from "./measured-classes.js";
import { DMRG_FAILURE } from "./multiplet.js";
import { MAX_LOST_WEIGHT } from "./real-axis/resolution.js";
import type { RealAxisAttempt } from "./real-axis/solve.js";
import type { Spectra } from "./real-axis/spectra-job.js";
import type { TreeSettings } from "./settings.js";
import { longestArm } from "./star-model.js";

/** All that one solve found. */
export interface Findings {
  readonly problem: ImpurityProblem;
  readonly dynamics: Pick<Dynamics, "name" | "ownSettings">;
  readonly settings: TreeSettings;
  /** On which the result is wanted. */
  readonly mesh: ImaginaryFrequencyMesh;
  readonly imaginary: ImaginaryResult;
  readonly real?: Refined<TreeSettings, RealAxisAttempt>;
  readonly susceptibilities?: ImpuritySolution["extraFunctions"];
  readonly state: PlainData;
}

type Diagnostics = Readonly<Record<string, number>>;

/** Where both axes have a figure of one name, this one is given. */
function realDiagnostics({
  model,
  misfit,
  classes,
  spectra,
  budget,
}: RealAxisAttempt): Diagnostics {
  const correlators = correlatorsOf(classes);
  return {
    bath_sites: longestArm(model),
    bath_misfit: misfit,
    bond_dimension: Math.max(...correlators.map(({ largestBond }) => largestBond)),
    discarded_weight: lostWeight(classes),
    spectrum_error: spectrumError(spectra[0].greenError),
    ...budgetDiagnostics("spectrum_error", budget),
  };
}

export function settingsOf(
  { problem, dynamics, settings }: Pick<Findings, "problem" | "dynamics" | "settings">,
  bathSites: number | undefined,
): ImpuritySolution["settings"] {
  return {
    name: dynamics.name,
    accuracy: settings.accuracy,
    broadening: settings.broadening,
    ...dynamics.ownSettings(settings),
    ...(settings.susceptibilities && { susceptibilities: true }),
    tree: settings.tree,
    symmetry: settings.symmetry,
    ...(!hasDiscreteBath(problem) && { bath_method: settings.bathMethod }),
    ...(!hasDiscreteBath(problem) && bathSites !== undefined && { bath_sites: bathSites }),
    max_bond: settings.maxBond,
    discarded_weight: settings.discardedWeight,
    ground_discarded_weight: settings.groundDiscardedWeight,
    extrapolation: settings.extrapolation,
    seconds: settings.seconds,
  };
}

function failuresOf({ imaginary, real }: Findings, diagnostics: Diagnostics): string[] {
  const failures = [...imaginary.failures];
  if (!real) return failures;
  if (real.failure) failures.push(real.failure);
  if (!real.attempt.multiplet.members.every(({ converged }) => converged))
    failures.push(DMRG_FAILURE);
  if (!(diagnostics.discarded_weight <= MAX_LOST_WEIGHT)) {
    const weight = diagnostics.discarded_weight.toPrecision(2);
    failures.push(
      `Time evolution discarded a weight of ${weight}. Raise solver.max_bond, or shorten solver.max_time.`,
    );
  }
  return [...new Set(failures)];
}

function cautionsOf({ imaginary, real, settings }: Findings, diagnostics: Diagnostics): string[] {
  const cautions = [...imaginary.cautions];
  if (real && !real.failure && diagnostics.spectrum_error > ERROR_TARGETS[settings.accuracy]) {
    cautions.push(
      `At the broadening of ${settings.broadening}, the spectrum is uncertain by ∫ |δA| dω = ${percent(diagnostics.spectrum_error)}. ` +
        "Raise solver.broadening or solver.max_time to lower that.",
    );
  }
  return cautions;
}

export function assembleSolution(findings: Findings): ImpuritySolution {
  const low = findings.imaginary;
  const real = findings.real?.attempt;
  const onAllAxes = (
    imaginary: Gf<ImaginaryAxisMesh>,
    name: Exclude<keyof Spectra, "budget">,
  ): FrequencyGf => {
    const [uniform, ...others] = real?.spectra.map((each) => each[name]) ?? [];
    const fine = others.find(({ mesh }) => mesh.logarithmicFrom !== undefined);
    return {
      imaginary: resampleImaginary(imaginary, findings.mesh),
      ...(uniform && { real: uniform }),
      ...(fine && { fine }),
    };
  };
  const diagnostics = { ...low.diagnostics, ...(real && realDiagnostics(real)) };
  const failures = failuresOf(findings, diagnostics);
  return {
    green: onAllAxes(low.green, "green"),
    selfEnergy: onAllAxes(low.selfEnergy, "selfEnergy"),
    greenTime: real?.greenTime,
    extraFunctions: findings.susceptibilities,
    observables: low.observables,
    lowEnergy:
      findings.mesh.kind === "imaginary-axis"
        ? { phases: low.phases, lowestScale: low.lowestScale }
        : undefined,
    errors: {
      green: onAllAxes(propagatedError(low.green, low.selfEnergyError), "greenError"),
      selfEnergy: onAllAxes(low.selfEnergyError, "selfEnergyError"),
      observables: low.observableErrors,
    },
    converged: failures.length === 0,
    warnings: [...failures, ...cautionsOf(findings, diagnostics)],
    settings: settingsOf(findings, diagnostics.bath_sites),
    diagnostics,
    state: findings.state,
  };
}
