import { addScaled } from "../linalg/arrays.js";
import { nextPowerOfTwo } from "../linalg/dense/fft.js";
import type { Scaling } from "../linalg/krylov/chebyshev.js";
import type { Bin } from "../linalg/statistics.js";
import { InputError } from "../runtime/errors.js";
import type { JobContext } from "../runtime/executor.js";
import { COUNT, checkValue } from "../runtime/options.js";
import { builtModule } from "../runtime/package-files.js";
import { type Block, BlockSpace, isComplexOperator, MAX_LANES } from "./block-space.js";
import type { Expansion } from "./recursion.js";
import { type Starts, startBlock } from "./start-vectors.js";
import { hamiltonianOf, isSample, type System, storedEntries, systemDimension } from "./system.js";
import { type Context, reporting, runEach, runJob } from "./workers.js";

export interface TraceOptions {
  /** Random vectors for each realisation, or "all" for the exact trace. Default 16. */
  readonly vectors?: number | "all";
  /** Draws of a sample's disorder. Default 1. With more, the errors include their spread. */
  readonly realizations?: number;
  /** Of the random vectors. Default 0. */
  readonly seed?: number;
}

export const DEFAULT_VECTORS = 16;

/** What a method needs for one block of start vectors. */
export interface Needs {
  /** Products with H, for the progress. */
  readonly products: number;
  /** Blocks in use at once. */
  readonly blocks: number;
  /** Whether the vectors are complex even if H is real. */
  readonly isComplex?: boolean;
  readonly maxColumns?: number;
}

export interface Measurement {
  /** A record for each column of `start`, which it uses up. `first` numbers the first column. */
  measure(start: Block, first: number): Float64Array[];
  /** A linear map that shrinks a sum of records before it leaves the worker. */
  condense?(sum: Float64Array): Float64Array;
}

/** A calculation that is an average over start vectors. Each spectral method is one of these. */
export interface TraceMethod<Settings> {
  /** `import.meta.url` of the module that exports it as `method`, where the workers find it. */
  readonly moduleUrl: string;
  needs(settings: Settings, scaling: Scaling): Needs;
  prepare(expansion: Expansion, settings: Settings, system: System): Measurement;
}

export interface TraceProblem<Settings> extends TraceOptions {
  readonly system: System;
  readonly scaling: Scaling;
  readonly settings: Settings;
  /** Default "phases", or "basis" for the exact trace. */
  readonly starts?: Starts;
}

/** Consecutive vectors of one realisation. */
interface Batch {
  readonly realization: number;
  readonly first: number;
  readonly count: number;
}

interface BatchInput extends Batch, Required<Omit<TraceProblem<unknown>, "vectors">> {
  readonly moduleUrl: string;
  readonly vectors: number;
}

const MAX_BINS = 32;
/** Blocks are narrowed to stay below this, and one column must fit WebAssembly's 4 GB. */
const PREFERRED_BYTES = 1.5 * 2 ** 30;
const MAX_BYTES = 3.9 * 2 ** 30;

/** The widest block that is of use and fits the memory. */
function blockColumns(system: System, needs: Needs, isComplex: boolean, count: number): number {
  const width = isComplex ? 2 : 1;
  const columnBytes = 8 * width * needs.blocks * systemDimension(system);
  const least = columnBytes + (4 + 8 * width) * storedEntries(system);
  if (least > MAX_BYTES) {
    const problem = `one vector needs ${(least / 2 ** 30).toFixed(1)} GB, and a worker has 4 GB`;
    throw new InputError("system", problem, "Take a smaller system");
  }
  const limit = Math.min(MAX_LANES / width, needs.maxColumns ?? MAX_LANES, nextPowerOfTwo(count));
  const room = Math.min(PREFERRED_BYTES, MAX_BYTES - least + columnBytes) / columnBytes;
  return Math.min(limit, 2 ** Math.max(0, Math.floor(Math.log2(room))));
}

/** Vectors on the same disorder are not independent, so that they share a bin if others exist. */
function binOf({ realization, realizations, vectors, starts }: BatchInput, vector: number): number {
  const spread = (index: number, count: number): number =>
    Math.floor((index * Math.min(count, MAX_BINS)) / count);
  if (realizations > 1) return spread(realization, realizations);
  return starts === "basis" || typeof starts !== "string" ? 0 : spread(vector, vectors);
}

export async function measureBatch(input: BatchInput, job: JobContext): Promise<[number, Bin][]> {
  const { realization, scaling, settings, starts, seed } = input;
  const method: TraceMethod<unknown> = (await import(input.moduleUrl)).method;
  const system = isSample(input.system) ? { ...input.system, realization } : input.system;
  const operator = hamiltonianOf(system);
  const needs = method.needs(settings, scaling);
  const isComplex = needs.isComplex || isComplexOperator(operator);
  const columns = blockColumns(system, needs, isComplex, input.count);
  const space = new BlockSpace(systemDimension(system), columns, isComplex);
  const products = needs.products * Math.ceil(input.count / columns);
  const hamiltonian = reporting(space.load(operator), job, "trace", products);
  const { measure, condense } = method.prepare({ space, hamiltonian, scaling }, settings, system);

  const bins: [number, Bin][] = [];
  const end = input.first + input.count;
  let open: Bin | undefined;
  for (let first = input.first; first < end; first += columns) {
    const count = Math.min(columns, end - first);
    const firstStream = realization * input.vectors;
    const records = measure(startBlock(space, starts, { seed, first, count, firstStream }), first);
    for (const [column, record] of records.slice(0, count).entries()) {
      open = { count: (open?.count ?? 0) + 1, sum: open ? addScaled(open.sum, 1, record) : record };
      const vector = first + column;
      if (vector + 1 < end && binOf(input, vector + 1) === binOf(input, vector)) continue;
      bins.push([binOf(input, vector), { ...open, sum: condense?.(open.sum) ?? open.sum }]);
      open = undefined;
    }
  }
  return bins;
}

function batchesOf(vectors: number, realizations: number, workers: number): Batch[] {
  const size = Math.ceil(vectors / Math.ceil(workers / realizations));
  return Array.from({ length: realizations }, (_, realization) =>
    Array.from({ length: Math.ceil(vectors / size) }, (_, index) => {
      const first = index * size;
      return { realization, first, count: Math.min(size, vectors - first) };
    }),
  ).flat();
}

/** The method's records over all start vectors and realisations. Their mean estimates Tr/D. */
export async function trace<Settings>(
  method: TraceMethod<Settings>,
  problem: TraceProblem<Settings>,
  context: Context,
): Promise<Bin[]> {
  const { system, scaling, settings, realizations = 1, seed = 0 } = problem;
  const { vectors: wanted = DEFAULT_VECTORS } = problem;
  const starts = wanted === "all" ? "basis" : (problem.starts ?? "phases");
  const vectors = wanted === "all" ? systemDimension(system) : wanted;
  checkValue("vectors", vectors, COUNT);
  checkValue("realizations", realizations, COUNT);
  const moduleUrl = builtModule(method.moduleUrl);
  const shared = { moduleUrl, system, scaling, settings, starts, seed, vectors, realizations };
  const bins: Bin[] = [];
  async function run(batch: Batch, own: Context): Promise<void> {
    for (const [index, bin] of await runJob(
      import.meta.url,
      measureBatch,
      { ...shared, ...batch },
      own,
    )) {
      const { count, sum } = bins[index] ?? { count: 0, sum: new Float64Array(bin.sum.length) };
      bins[index] = { count: count + bin.count, sum: addScaled(sum, 1, bin.sum) };
    }
  }
  const batches = batchesOf(vectors, realizations, context.executor?.concurrency ?? 1);
  await runEach(batches, run, "trace", context);
  return bins;
}
