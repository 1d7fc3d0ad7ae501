import type { StoredGroup } from "../../../archive/values.js";
import type { ResolutionOptions } from "../../../kpm/projector.js";
import {
  isSample,
  productCost,
  type System,
  storedEntries,
  systemDimension,
} from "../../../kpm/system.js";
import { DEFAULT_VECTORS, type TraceOptions } from "../../../kpm/trace.js";
import type { Context } from "../../../kpm/workers.js";
import type { Bounds } from "../../../linalg/arrays.js";
import type { Estimate } from "../../../linalg/statistics.js";
import type { Finding } from "../../../observables/finding.js";
import { InputError, NumericalError } from "../../../runtime/errors.js";
import type { Figures, Plan, Setting } from "../../task.js";
import { physicsOf } from "../physics.js";
import type { Grid, KpmInput, SystemInput } from "./keys.js";

/** Curves over one axis: one quantity of `export`, and one plot. */
export type Chart = {
  readonly title: string;
  readonly axis: string;
  readonly points: Float64Array;
  readonly curves: readonly { label: string; values: Float64Array; errors?: Float64Array }[];
};

export function chart(
  title: string,
  axis: string,
  points: ArrayLike<number>,
  curves: readonly (readonly [label: string, Estimate])[],
): Chart {
  const labelled = curves.map(([label, { values, errors }]) => ({ label, values, errors }));
  return { title, axis, points: Float64Array.from(points), curves: labelled };
}

export function short(value: number): number {
  return Number(value.toPrecision(6));
}

export interface Outcome {
  readonly charts: Record<string, Chart>;
  readonly figures?: Figures;
  readonly errors?: Figures;
  /** The keys of [kpm] as they were resolved. */
  readonly resolved?: Figures;
  readonly findings?: readonly Finding[];
  readonly warnings?: readonly string[];
  /** Why the result is not converged, if it is not. */
  readonly failure?: string;
}

export interface ExpansionInput {
  readonly method: string;
  readonly system: SystemInput;
  readonly kpm?: KpmInput;
}

export interface Calculation {
  /** For the estimate of time and memory: about so many products with one vector. */
  readonly work?: { readonly system: System; readonly products: number };
  /** Stands for the contents of a file. */
  readonly data?: string;
  run(context: Context, seed: number): Promise<Outcome>;
}

/** Must read every key that it uses before it returns: the others are refused. */
export type Planner<Input> = (
  input: Input & { readonly kpm: KpmInput },
  folder: string,
) => Calculation;

export function pointsOf(grid: Grid, key: string, lowest?: "positive" | "zero"): number[] {
  if (!Array.isArray(grid)) {
    const { from, to, points, logarithmic } = grid;
    if (logarithmic && !(from > 0 && to > 0)) {
      throw new InputError(key, "a logarithmic range reaches 0", "Give two positive ends");
    }
    const at = (part: number): number =>
      logarithmic ? from * (to / from) ** part : from + (to - from) * part;
    return pointsOf(
      Array.from({ length: points }, (_, index) => at(index / (points - 1))),
      key,
      lowest,
    );
  }
  const stray = grid.find(
    (value) => (lowest && value < 0) || (lowest === "positive" && value === 0),
  );
  if (stray === undefined) return grid;
  throw new InputError(
    key,
    `holds ${stray}`,
    `Give numbers ${lowest === "zero" ? "from" : "above"} 0`,
  );
}

export function orderOptions({ moments, resolution }: KpmInput): ResolutionOptions {
  if (moments === undefined || resolution === undefined) return { moments, resolution };
  throw new InputError("kpm", "it has both moments and resolution", "Give one of them");
}

export function resolutionOptions(kpm: KpmInput): ResolutionOptions {
  const { kernel: name } = kpm;
  const hasParameter = name === "lorentz" || name === "lanczos" || name === "wang-zunger";
  const kernel = name && { name, parameter: hasParameter ? kpm.kernel_parameter : undefined };
  return { ...orderOptions(kpm), kernel };
}

/** Only a sample with disorder has more than one realisation. */
export function ensembleOptions(
  kpm: KpmInput,
  system: System,
): { realizations?: number; bounds?: Bounds } {
  const [min, max] = kpm.bounds ?? [];
  const isRandom = isSample(system) && Boolean(system.disorder || system.vacancies);
  const realizations = isRandom ? kpm.realizations : undefined;
  if (min === undefined || max === undefined) return { realizations };
  if (min < max) return { realizations, bounds: { min, max } };
  throw new InputError("kpm.bounds", `is [${min}, ${max}]`, "Give the lower bound first");
}

export function vectorCount(
  { vectors = DEFAULT_VECTORS, realizations = 1 }: TraceOptions,
  system: System,
): number {
  return realizations * (vectors === "all" ? systemDimension(system) : vectors);
}

export function seeded<Kind extends System>(system: Kind, seed: number): Kind {
  return isSample(system) ? { ...system, seed } : system;
}

/** A view of a table that notes which of its keys are read. */
function watched<Table extends object>(table: Table, prefix: string, unread: Set<string>): Table {
  for (const [key, value] of Object.entries(table))
    if (value !== undefined) unread.add(prefix + key);
  return new Proxy(table, {
    get(target, key): unknown {
      unread.delete(prefix + String(key));
      return Reflect.get(target, key);
    },
  });
}

const MULTIPLICATIONS_PER_SECOND = 1e9;

function estimateOf(
  { system, products }: NonNullable<Calculation["work"]>,
  threads: number,
): Plan["estimate"] {
  const perThread = 24 * storedEntries(system) + Math.min(256 * systemDimension(system), 1.6e9);
  const seconds = (products * productCost(system)) / (MULTIPLICATIONS_PER_SECOND * threads);
  return { seconds, bytes: threads * perThread };
}

export function planOf<Input extends ExpansionInput>(
  planner: Planner<Input>,
  input: Input,
  { folder, executor }: Setting,
): Plan {
  const unread = new Set<string>();
  const tables = {
    system: watched(input.system, "system.", unread),
    kpm: watched(input.kpm ?? {}, "kpm.", unread),
  };
  const calculation = planner(watched({ ...input, ...tables }, "", unread), folder);
  const { method } = input;
  for (const key of ["task", "title", "energy_unit", "method", "kpm"]) unread.delete(key);
  for (const key of unread) {
    throw new InputError(
      key,
      `the method "${method}" does not use it on this system`,
      "Remove the key",
    );
  }
  const { matrix, wannier, ...parameters } = input.system;
  const source = calculation.data && { [matrix ? "matrix" : "wannier"]: calculation.data };
  const { vectors, realizations = 1 } = input.kpm ?? {};
  return {
    physics: { method, ...physicsOf("system", { ...parameters, ...source }) },
    settings: {},
    warnings:
      vectors === 1 && realizations === 1 ? ["One random vector gives no error estimate."] : [],
    estimate: calculation.work && estimateOf(calculation.work, executor.concurrency),
    async run(session) {
      const { seed, signal, onProgress } = session;
      const outcome = await calculation.run({ executor, signal, onProgress }, seed);
      const {
        charts,
        figures,
        errors,
        resolved = {},
        findings = [],
        warnings = [],
        failure,
      } = outcome;
      for (const [name, { curves }] of Object.entries(charts)) {
        if (curves.every(({ values }) => values.every(Number.isFinite))) continue;
        throw new NumericalError(`The ${name} is not finite. Take more vectors.`);
      }
      const verdict = failure ? `Not converged: ${failure}.` : "The expansion is complete.";
      const snapshot = {
        summary: { converged: !failure, ...figures, errors, verdict, warnings },
        results: { method, charts, findings } as unknown as StoredGroup,
        settings: { kpm: resolved },
        state: {},
      };
      session.saveIteration(snapshot);
      return snapshot;
    },
  };
}
