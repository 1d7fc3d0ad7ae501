// Near the end of the metal, a cycle multiplies Z by exp(a − bZ), where a changes sign at U_c2. Beyond
// it Z falls by a few per cent in a cycle for ever, so the loop must take the step to the insulator itself.
import { mapWithFrequency, onAxes } from "../../gf/arithmetic.js";
import { evaluateOnImaginaryAxis, highFrequencyLimit } from "../../gf/evaluate.js";
import type { FrequencyGf } from "../../gf/gf.js";
import { joinSites, type SiteShape, splitBySite } from "../../lattice/sites.js";
import { range } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { entry, setEntry } from "../../linalg/dense/matrix.js";
import { straightLine } from "../../linalg/statistics.js";
import { limitingWeights } from "../../solvers/quasiparticle.js";
import type { SolvedCycle } from "../cycle.js";
import { solutionsOf } from "../joint-solution.js";

/** Z of one orbital before a cycle, and the logarithm of its growth in it. */
interface Growth {
  readonly weight: number;
  readonly rate: number;
}

/** For each orbital of all sites, its last cycles in a row in which a small Z fell. */
export type WeightHistory = readonly (readonly Growth[])[];

/** The rate is linear in Z below this. */
const SMALL_WEIGHT = 0.01;
/** The line needs this many cycles, in which Z has fallen by this factor. */
const LEAST = { cycles: 5, fall: 1.5 };
const STANDARD_ERRORS = 3;
/** bZ is far below 1 at such a Z, so one cycle with a lower rate shows that a is negative. */
const COLLAPSE_RATE = -1;

export function withWeights(
  history: WeightHistory,
  cycle: SolvedCycle,
  sites: readonly SiteShape[],
): WeightHistory {
  const solutions = solutionsOf(cycle);
  const before = splitBySite(cycle.inputSelfEnergy, sites).flatMap(
    ({ imaginary }, site) =>
      limitingWeights(imaginary, imaginary, solutions[site].lowEnergy?.phases ?? []).values,
  );
  return before.map((weight, orbital) => {
    const rate = Math.log(cycle.z.values[orbital] / weight);
    return weight < SMALL_WEIGHT && rate < 0 ? [...(history[orbital] ?? []), { weight, rate }] : [];
  });
}

/** Whether Z would still fall at Z = 0, so that no metal is self-consistent. */
export function isVanishing(cycles: readonly Growth[]): boolean {
  if (cycles.some(({ rate }) => rate < COLLAPSE_RATE)) return true;
  const weights = cycles.map(({ weight }) => weight);
  if (cycles.length < LEAST.cycles || Math.max(...weights) < LEAST.fall * Math.min(...weights))
    return false;
  const { intercept, interceptError } = straightLine(
    weights,
    cycles.map(({ rate }) => rate),
  );
  return intercept + STANDARD_ERRORS * interceptError < 0;
}

function siteWithPoles(
  selfEnergy: FrequencyGf,
  isChosen: readonly boolean[],
  omega: number,
): FrequencyGf {
  const limits = highFrequencyLimit(selfEnergy.imaginary);
  const samples = evaluateOnImaginaryAxis(selfEnergy.imaginary, omega);
  return onAxes([selfEnergy], (gf) =>
    mapWithFrequency(gf, (value, z, block) => {
      for (const a of range(value.rows).filter((mode) => isChosen[mode % isChosen.length])) {
        for (const b of range(value.rows)) {
          setEntry(value, a, b, entry(limits[block], a, b));
          setEntry(value, b, a, entry(limits[block], b, a));
        }
        // 1/(Σ − Σ(∞)) = (z − ε)/w
        const limit = entry(limits[block], a, a);
        const inverse = C.divide(C.complex(1), C.subtract(entry(samples[block], a, a), limit));
        const atZ = C.add(C.scale(z, inverse.im / omega), C.complex(inverse.re));
        setEntry(value, a, a, C.add(limit, C.divide(C.complex(1), atZ)));
      }
    }),
  );
}

/** In the chosen orbitals of all sites, Σ becomes the single pole that has its value at iω. */
export function withMottPoles(
  selfEnergy: FrequencyGf,
  sites: readonly SiteShape[],
  isChosen: readonly boolean[],
  omega: number,
): FrequencyGf {
  let end = 0;
  return joinSites(
    splitBySite(selfEnergy, sites).map((own, site) => {
      const { orbitals } = sites[site];
      end += orbitals;
      return siteWithPoles(own, isChosen.slice(end - orbitals, end), omega);
    }),
  );
}
