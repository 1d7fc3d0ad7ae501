import { subtract } from "../../../gf/arithmetic.js";
import type { Gf } from "../../../gf/gf.js";
import type { ImaginaryAxisMesh } from "../../../gf/mesh.js";
import { hasDiscreteBath, hybridizationOf } from "../../../models/anderson-model.js";
import type { ImpurityProblem } from "../../../models/impurity-problem.js";
import type { Branching } from "../../../mps/topologies.js";
import { relativeGreenError } from "../../accuracy.js";
import { dysonGreen, propagatedError } from "../../impurity-dyson.js";
import { budgetDiagnostics, type Refined } from "../../refinement.js";
import type { LowEnergyLimit, Observables } from "../../solver.js";
import { correlatorsOf } from "../measured-classes.js";
import { DMRG_FAILURE } from "../multiplet.js";
import type { SectorMemory } from "../sector-memory.js";
import { twiceSpin } from "../sectors.js";
import { hasSpinSymmetry, longestArm } from "../star-model.js";
import type { Resolution } from "./resolution.js";
import type { ImaginaryAttempt } from "./solve.js";

type OnAxis = Gf<ImaginaryAxisMesh>;

/** What a solve on the imaginary axis found, as plain data. */
export interface ImaginaryResult extends LowEnergyLimit {
  readonly green: OnAxis;
  readonly selfEnergy: OnAxis;
  readonly selfEnergyError: OnAxis;
  readonly observables: Observables;
  readonly observableErrors: Observables;
  /** Those whose bath has states at the Fermi energy. */
  readonly metallicModes: readonly number[];
  /** For a metal, `lowestScale` over the lowest scale of the problem. */
  readonly coarseness: number;
  readonly sectors: SectorMemory;
  readonly branching?: Branching;
  readonly failures: readonly string[];
  readonly cautions: readonly string[];
  readonly diagnostics: Readonly<Record<string, number>>;
  /** The interaction as text, and the error target that it was solved for. */
  readonly origin: { readonly interaction: string; readonly target: number };
}

/** Two problems count as one if their G differ by less than this fraction. */
const SAME_PROBLEM = 1e-6;

/** Equal modes whose occupations differ by more show that a degenerate ground state is missing. */
const LARGEST_ASYMMETRY = 0.02;
const PARTIAL_MULTIPLET =
  "The ground states that were found fill equal orbitals differently, so some are missing. Raise solver.accuracy, or split the orbitals by a small crystal field.";

function diagnosticsOf({
  plan,
  fine,
  misfit,
  green,
  selfEnergyError,
  budget,
}: ImaginaryAttempt): Record<string, number> {
  const { multiplet } = fine;
  const correlators = correlatorsOf(fine.classes);
  return {
    bath_sites: longestArm(plan.model),
    bath_misfit: misfit,
    sectors_searched: multiplet.sectorsSearched,
    degeneracy: multiplet.degeneracy,
    ...(hasSpinSymmetry(plan.model) && {
      total_spin: Math.abs(twiceSpin(multiplet.members[0].filling)) / 2,
    }),
    degeneracy_threshold: multiplet.threshold,
    gap: Number.isFinite(multiplet.gap)
      ? multiplet.gap
      : Math.min(...correlators.map(({ lowestExcitation }) => lowestExcitation)),
    ...(fine.variance !== undefined && { variance: fine.variance }),
    ground_bond: Math.max(...multiplet.members.map(({ largestBond }) => largestBond)),
    components: correlators.length / 2,
    bond_dimension: Math.max(...correlators.map(({ largestBond }) => largestBond)),
    discarded_weight: fine.discardedWeight,
    relative_error: relativeGreenError(green, propagatedError(green, selfEnergyError)),
    ...budgetDiagnostics("imaginary_error", budget),
  };
}

export function imaginaryResult(
  { attempt, failure }: Refined<Resolution, ImaginaryAttempt>,
  problem: ImpurityProblem,
  target: number,
): ImaginaryResult {
  const { green, selfEnergyError, observableErrors, phases, coarseness } = attempt;
  const { observables, lowestScale, multiplet } = attempt.fine;
  const { selfEnergy } = attempt.limit;
  const isPartial =
    attempt.plan.metallicModes.length === 0 && attempt.fine.asymmetry > LARGEST_ASYMMETRY;
  const isConverged = multiplet.members.every(({ converged }) => converged);
  return {
    ...{
      green,
      selfEnergy,
      selfEnergyError,
      observables,
      observableErrors,
      phases,
      lowestScale,
      coarseness,
    },
    metallicModes: attempt.plan.metallicModes,
    sectors: multiplet.memory,
    branching: attempt.branching,
    failures: [
      ...(failure ? [failure] : []),
      ...(isConverged ? [] : [DMRG_FAILURE]),
      ...(isPartial ? [PARTIAL_MULTIPLET] : []),
    ],
    cautions: multiplet.isIncomplete
      ? [
          'The ground state may be more degenerate than the states that were averaged. Check it with solver "ed".',
        ]
      : [],
    diagnostics: diagnosticsOf(attempt),
    origin: { interaction: JSON.stringify(problem.interaction), target },
  };
}

/** Whether a result solves this problem too, as it does while the DMFT loop changes the real axis alone. */
export function isSolutionOf(
  { green, selfEnergy, origin }: ImaginaryResult,
  problem: ImpurityProblem,
  target: number,
): boolean {
  if (hasDiscreteBath(problem) || origin.target > target) return false;
  const own = dysonGreen(problem.oneBody, hybridizationOf(problem, green.mesh), selfEnergy);
  return (
    origin.interaction === JSON.stringify(problem.interaction) &&
    relativeGreenError(green, subtract(own, green)) < SAME_PROBLEM
  );
}
