// What a coarser truncation changes is the error of the bonds. In a metal it varies slowly from one DMFT
// cycle to the next, so it is measured again only once G has moved.

import { combine, subtract } from "../../../gf/arithmetic.js";
import type { Gf } from "../../../gf/gf.js";
import type { ImaginaryAxisMesh } from "../../../gf/mesh.js";
import { isNearby } from "../../accuracy.js";
import type { Observables } from "../../solver.js";
import type { CoarseSolution, LevelSolution } from "./levels.js";
import type { Resolution } from "./resolution.js";

type OnAxis = Gf<ImaginaryAxisMesh>;

/** The coarse solution minus the fine one, and the ratio of their losses. */
export interface CoarseChange extends CoarseSolution {
  /** Where it was measured. */
  readonly green: OnAxis;
  readonly resolution: Resolution;
}

function shifted(a: Observables, sign: number, b: Observables): Observables {
  const [occupations, doubleOccupancies] = (["occupations", "doubleOccupancies"] as const).map(
    (key) => a[key].map((value, at) => value + sign * b[key][at]),
  );
  return { occupations, doubleOccupancies };
}

export function changeBetween(
  fine: LevelSolution,
  coarse: CoarseSolution,
  where: Pick<CoarseChange, "green" | "resolution">,
): CoarseChange {
  return {
    ...where,
    selfEnergy: subtract(coarse.selfEnergy, fine.selfEnergy),
    observables: shifted(coarse.observables, -1, fine.observables),
    discardedWeight: coarse.discardedWeight / fine.discardedWeight,
  };
}

export function withChange(fine: LevelSolution, change: CoarseChange): CoarseSolution {
  return {
    selfEnergy: combine([1, 1], [fine.selfEnergy, change.selfEnergy]),
    observables: shifted(fine.observables, 1, change.observables),
    discardedWeight: fine.discardedWeight * change.discardedWeight,
  };
}

/** @param sufficient as in `isNearby` */
export function stillHolds(
  change: CoarseChange,
  resolution: Resolution,
  green: OnAxis,
  sufficient: number,
): boolean {
  const keys = ["spacing", "tolerance", "bondLevel"] as const;
  return (
    keys.every((key) => change.resolution[key] === resolution[key]) &&
    isNearby(green, change.green, sufficient)
  );
}
