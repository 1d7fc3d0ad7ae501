import { evaluateOnImaginaryAxis } from "../../gf/evaluate.js";
import { frobeniusNorm } from "../../linalg/dense/operations.js";
import { hasDiscreteBath } from "../../models/anderson-model.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import type { PlainData } from "../../runtime/executor.js";
import type { ImpuritySolution, Observables } from "../solver.js";
import type { BathOutput } from "./bath-job.js";
import { averageOverMultiplet } from "./components.js";
import type { Dynamics } from "./dynamics.js";
import type { Measurement } from "./ground-state-job.js";
import type { GroundMultiplet } from "./multiplet.js";
import type { TreeSettings } from "./settings.js";
import type { MeasuredClass, SpectraOutput } from "./spectra-job.js";
import type { StarModel } from "./star-model.js";

/** All that the jobs of one solve returned. */
export interface Findings {
  readonly problem: ImpurityProblem;
  readonly dynamics: Pick<Dynamics, "name" | "ownSettings">;
  readonly settings: TreeSettings;
  readonly bath: BathOutput;
  readonly model: StarModel;
  readonly multiplet: GroundMultiplet;
  readonly classes: readonly MeasuredClass[];
  /** For each member of the multiplet. */
  readonly measurements: readonly Measurement[];
  readonly spectra: SpectraOutput;
  readonly susceptibilities?: ImpuritySolution["extraFunctions"];
  readonly state: PlainData;
}

type Diagnostics = Readonly<Record<string, number>>;

/** Past these limits a result is not converged. */
const MAX_DISCARDED_WEIGHT = 0.2;
const MAX_GREEN_ERROR = 0.1;
/** G is judged on the imaginary axis at this fraction of the energy scale. */
const JUDGED_FREQUENCY = 0.1;
/** Past these limits it comes with a warning; the repair and the time are in units of the energy scale. */
const NOTABLE_MISFIT = 0.1;
const SHORTEST_WINDOW = 12;
const NOTABLE_REPAIR = { draft: 0.05, standard: 0.01, high: 0.01 };

function observablesOf(findings: Findings): { values: Observables; errors: Observables } {
  const { problem, model, multiplet, measurements, spectra } = findings;
  const average = (name: "occupations" | "doubleOccupancies"): number[] =>
    averageOverMultiplet(
      model,
      multiplet,
      measurements.map((measurement) => measurement[name]),
    );
  const [occupations, doubleOccupancies] = [average("occupations"), average("doubleOccupancies")];
  const variance = Math.max(...measurements.map((measurement) => measurement.variance));

  const truncationError =
    variance / model.energyScale ** 2 +
    Math.max(...multiplet.members.map((member) => member.discardedWeight));
  // Levels in place of a continuum show as a difference between ⟨n⟩ and the filling of G.
  const bathErrors = occupations.map((value, mode) =>
    hasDiscreteBath(problem) ? 0 : Math.abs(value - spectra.occupations[mode]),
  );
  return {
    values: {
      occupations,
      doubleOccupancies,
      groundEnergy: Math.min(...multiplet.members.map(({ energy }) => energy)),
    },
    errors: {
      occupations: bathErrors.map((error) => error + truncationError),
      doubleOccupancies: doubleOccupancies.map((value, orbital) => {
        const modes = [orbital, problem.orbitals + orbital];
        const relative = modes.map((mode) => bathErrors[mode] / Math.max(occupations[mode], 1e-3));
        // At particle-hole symmetry the occupations show nothing, so the misfit counts as well.
        return value * (relative[0] + relative[1] + findings.bath.misfit / 2) + truncationError;
      }),
      groundEnergy: Math.max(
        variance / model.energyScale,
        ...multiplet.members.map(({ energyError }) => energyError),
      ),
    },
  };
}

function diagnosticsOf(findings: Findings): Diagnostics {
  const { bath, model, multiplet, classes, measurements, spectra } = findings;
  const correlators = [
    ...new Set(classes.flatMap(({ parts }) => parts.map((part) => part.correlator))),
  ];
  const omega = JUDGED_FREQUENCY * model.energyScale;
  const [green, error] = [spectra.green, spectra.greenError].map(({ imaginary }) =>
    Math.hypot(...evaluateOnImaginaryAxis(imaginary, omega).map(frobeniusNorm)),
  );
  return {
    bath_sites: Math.max(...model.arms.map((arm) => arm.bath.length)),
    bath_misfit: bath.misfit,
    sectors_searched: multiplet.sectorsSearched,
    degeneracy: multiplet.degeneracy,
    degeneracy_threshold: multiplet.threshold,
    gap: multiplet.gap,
    variance: Math.max(...measurements.map(({ variance }) => variance)),
    ground_bond: Math.max(...multiplet.members.map(({ largestBond }) => largestBond)),
    components: correlators.length / 2,
    bond_dimension: Math.max(...correlators.map(({ largestBond }) => largestBond)),
    discarded_weight: Math.max(...correlators.map(({ discardedWeight }) => discardedWeight)),
    causality_repair: spectra.causalityRepair,
    relative_error: error / Math.SQRT2 / Math.max(green, omega / model.energyScale ** 2),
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
    ...(!hasDiscreteBath(problem) && { bath_method: settings.bathMethod }),
    ...(!hasDiscreteBath(problem) && bathSites !== undefined && { bath_sites: bathSites }),
    max_bond: settings.maxBond,
    discarded_weight: settings.discardedWeight,
    ground_discarded_weight: settings.groundDiscardedWeight,
    extrapolation: settings.extrapolation,
  };
}

function failuresOf({ multiplet }: Findings, diagnostics: Diagnostics): string[] {
  const failures: string[] = [];
  if (!multiplet.members.every(({ converged }) => converged)) {
    failures.push("DMRG did not converge. Raise solver.accuracy or solver.max_bond.");
  }
  if (!(diagnostics.discarded_weight <= MAX_DISCARDED_WEIGHT)) {
    const weight = diagnostics.discarded_weight.toPrecision(2);
    failures.push(
      `Time evolution discarded a weight of ${weight}. Raise solver.max_bond, or shorten solver.max_time.`,
    );
  }
  if (!(diagnostics.relative_error <= MAX_GREEN_ERROR)) {
    const percent = (100 * diagnostics.relative_error).toPrecision(2);
    failures.push(
      `G is uncertain by ${percent}% at low frequency. Raise solver.accuracy or solver.max_time.`,
    );
  }
  return failures;
}

function cautionsOf(findings: Findings, diagnostics: Diagnostics): string[] {
  const { problem, model, multiplet, settings } = findings;
  const cautions: string[] = [];
  const isShort = settings.maxTime * model.energyScale < SHORTEST_WINDOW;
  if (isShort && !hasDiscreteBath(problem) && settings.axis === "real") {
    cautions.push(
      `Times up to ${settings.maxTime} do not resolve low frequencies, so Z may be off by more than its error. ` +
        "Lengthen solver.max_time, which may need a smaller solver.broadening.",
    );
  }
  if (diagnostics.bath_misfit > NOTABLE_MISFIT) {
    const percent = (100 * diagnostics.bath_misfit).toPrecision(2);
    cautions.push(
      `The bath levels miss Δ by up to ${percent}%. Raise solver.bath_sites, or shorten solver.max_time.`,
    );
  }
  if (diagnostics.causality_repair > NOTABLE_REPAIR[settings.accuracy] * model.energyScale) {
    const size = diagnostics.causality_repair.toPrecision(2);
    cautions.push(
      `Im Σ was positive by up to ${size} and has been repaired; the error includes this. ` +
        "A larger solver.broadening or solver.max_time avoids it.",
    );
  }
  if (multiplet.isIncomplete) {
    cautions.push(
      'The ground state may be more degenerate than the states that were averaged. Check it with solver "ed".',
    );
  }
  return cautions;
}

export function assembleSolution(findings: Findings): ImpuritySolution {
  const { spectra } = findings;
  const observables = observablesOf(findings);
  const diagnostics = diagnosticsOf(findings);
  const failures = failuresOf(findings, diagnostics);
  return {
    green: spectra.green,
    selfEnergy: spectra.selfEnergy,
    greenTime: spectra.greenTime,
    extraFunctions: findings.susceptibilities,
    observables: observables.values,
    errors: {
      green: spectra.greenError,
      selfEnergy: spectra.selfEnergyError,
      observables: observables.errors,
    },
    converged: failures.length === 0,
    warnings: [...failures, ...cautionsOf(findings, diagnostics)],
    settings: settingsOf(findings, diagnostics.bath_sites),
    diagnostics,
    state: findings.state,
  };
}
