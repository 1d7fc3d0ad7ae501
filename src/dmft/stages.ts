import { meshesOf, sameMeshes } from "../gf/arithmetic.js";
import type { FrequencyMeshes } from "../gf/gf.js";
import { ACCURACIES } from "../solvers/accuracy.js";
import type { Accuracy, ImpuritySolver } from "../solvers/solver.js";
import type { DmftCycle } from "./loop-types.js";

/** A stretch of cycles with the same settings of the solver. */
export interface Stage {
  readonly accuracy: Accuracy;
  readonly meshes: FrequencyMeshes;
  /** For a solver with error targets: the bound on the final errors of Z and G(iω) … */
  readonly target?: number;
  /** … and on ∫ |δA| dω. Unless the solver `targetsSpectrum`, only on the distance from self-consistency. */
  readonly spectrumTarget?: number;
}

/**
 * The loop converges at each of the solver's accuracies in turn. The imaginary axis closes on itself and
 * is cheap, so if the solver can, that comes first. The real axis then follows from a rough spectrum to
 * the final one, while the imaginary axis keeps its full accuracy.
 */
export function stagesOf(
  { stages, errorTargets, needsRealAxis, targetsSpectrum }: ImpuritySolver,
  meshes: FrequencyMeshes,
): Stage[] {
  if (!errorTargets) return stages.map((accuracy) => ({ accuracy, meshes }));
  if (needsRealAxis) {
    return stages.map((accuracy) => {
      const target = errorTargets[accuracy];
      return {
        accuracy,
        meshes,
        target,
        ...(accuracy === stages.at(-1) && { spectrumTarget: target }),
      };
    });
  }
  const { imaginary } = meshes;
  const first = stages.map((accuracy) => ({
    accuracy,
    meshes: { imaginary },
    target: errorTargets[accuracy],
  }));
  if (!meshes.real) return first;
  const { target } = first[first.length - 1];
  const spectrumTargets = targetsSpectrum ? errorTargets : undefined;
  return [
    ...first,
    ...stages.map((accuracy) => ({
      accuracy,
      meshes,
      target,
      spectrumTarget: spectrumTargets?.[accuracy],
    })),
  ];
}

type CycleShape = Pick<DmftCycle, "accuracy" | "inputSelfEnergy">;

/** The stage of a cycle, unless the settings have changed since. */
export function stageOf(
  stages: readonly Stage[],
  { accuracy, inputSelfEnergy }: CycleShape,
): Stage | undefined {
  return stages.find(
    (stage) => stage.accuracy === accuracy && sameMeshes(stage.meshes, meshesOf(inputSelfEnergy)),
  );
}

/** The stage that follows a cycle. After a change of the meshes, that of the same accuracy. */
export function stageAfter(stages: readonly Stage[], cycle: CycleShape): Stage {
  const own = stageOf(stages, cycle);
  const isAsAccurate = ({ accuracy }: Stage): boolean =>
    ACCURACIES.indexOf(accuracy) >= ACCURACIES.indexOf(cycle.accuracy);
  return (
    (own ? stages[stages.indexOf(own) + 1] : stages.find(isAsAccurate)) ?? stages[stages.length - 1]
  );
}
