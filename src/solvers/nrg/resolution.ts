import type { Refinement, Source } from "../refinement.js";
import type { Accuracy } from "../solver.js";
import type { NrgOptions } from "./options.js";

export type Resolution = Required<Pick<NrgOptions, "lambda" | "shifts" | "cutoff" | "maxKept">>;

type Presets = Readonly<Record<Accuracy, Resolution>>;

/** What is tried first, for one orbital and for two. */
const FIRST: readonly { readonly cold: Presets; readonly thermal: Presets }[] = [
  {
    cold: {
      draft: { lambda: 9, shifts: 4, cutoff: 20, maxKept: 300 },
      standard: { lambda: 8, shifts: 12, cutoff: 25, maxKept: 500 },
      high: { lambda: 5.5, shifts: 24, cutoff: 32, maxKept: 1000 },
    },
    // A large Λ distorts Σ(ω) at |ω| < T, which the imaginary axis does not show.
    thermal: {
      draft: { lambda: 7, shifts: 4, cutoff: 18, maxKept: 300 },
      standard: { lambda: 5, shifts: 12, cutoff: 24, maxKept: 500 },
      high: { lambda: 4, shifts: 24, cutoff: 28, maxKept: 1000 },
    },
  },
  {
    cold: {
      draft: { lambda: 13, shifts: 4, cutoff: 11, maxKept: 900 },
      standard: { lambda: 12, shifts: 6, cutoff: 12, maxKept: 2400 },
      high: { lambda: 10, shifts: 8, cutoff: 15, maxKept: 4000 },
    },
    // Without the exponential Kondo scale, truncation outweighs the error of the grid.
    thermal: {
      draft: { lambda: 14, shifts: 4, cutoff: 11, maxKept: 900 },
      standard: { lambda: 14, shifts: 6, cutoff: 12, maxKept: 3000 },
      high: { lambda: 13, shifts: 8, cutoff: 15, maxKept: 4500 },
    },
  },
];

export function firstResolution(
  accuracy: Accuracy,
  orbitals: number,
  isThermal: boolean,
): Resolution {
  return FIRST[orbitals - 1][isThermal ? "thermal" : "cold"][accuracy];
}

/** What the user has set replaces the preset. */
export function withOptions(preset: Resolution, options: NrgOptions): Resolution {
  const {
    lambda = preset.lambda,
    shifts = preset.shifts,
    cutoff = preset.cutoff,
    maxKept = preset.maxKept,
  } = options;
  return { lambda, shifts, cutoff, maxKept };
}

/**
 * By these factors a run for the error is coarser, and a refinement finer. Each about doubles its error,
 * which goes as exp(−2π²/ln Λ) and as 1/cutoff², so that the change is the error itself.
 */
const STEP = { lambda: 1.25, cutoff: 1.4, maxKept: 1.6 };
/** In place of that on `maxKept`, for the error with two orbitals. There it is what limits, and the error goes as 1/maxKept. */
export const FEWER_OF_TWO = 2.5;

/** With a coarser grid, and with a lower cutoff. Their differences from the result are its errors. */
export function coarser(resolution: Resolution, orbitals: number): Resolution[] {
  const { lambda, cutoff, maxKept } = resolution;
  const fewer = orbitals > 1 ? FEWER_OF_TWO : STEP.maxKept;
  return [
    { ...resolution, lambda: STEP.lambda * lambda },
    { ...resolution, cutoff: cutoff / STEP.cutoff, maxKept: Math.round(maxKept / fewer) },
  ];
}

export function sameResolution(a: Resolution, b: Resolution): boolean {
  return (["lambda", "shifts", "cutoff", "maxKept"] as const).every((key) => a[key] === b[key]);
}

const LIMITS = { lambda: 3, maxKept: 6000 };

/** The finer settings that lower one source of error. What the user has set stays as it is. */
export function finer(
  resolution: Resolution,
  source: Source,
  options: NrgOptions,
): Refinement<Resolution> {
  const maxKept = options.maxKept ?? Math.round(STEP.maxKept * resolution.maxKept);
  const cost = STEP.maxKept ** 3;
  if (source === "grid") {
    const lambda = Number((resolution.lambda / STEP.lambda).toPrecision(2));
    if (options.lambda !== undefined || lambda < LIMITS.lambda || maxKept > LIMITS.maxKept)
      return { remedy: "Lower solver.lambda" };
    return { resolution: { ...resolution, lambda, maxKept }, cost };
  }
  if (options.cutoff !== undefined || options.maxKept !== undefined || maxKept > LIMITS.maxKept) {
    return { remedy: "Raise solver.cutoff and solver.max_kept" };
  }
  const cutoff = Math.round(STEP.cutoff * resolution.cutoff);
  return { resolution: { ...resolution, cutoff, maxKept }, cost };
}
