// The lowest eigenpairs of H − iΓ from independent windows of the spectrum, without factorising it
// (Feldman and Zhou 2016). A window holds every eigenvalue in a disc, and all eigenvalues have
// −max Γ ≤ Im ε ≤ 0, so the stretch of Re ε that it covers is known, and so is every hole.
import { type EigenDisc, nearestEigenpairs } from "../linalg/krylov/arnoldi.js";
import { sparseMultiply } from "../linalg/sparse/matrix.js";
import { NumericalError } from "../runtime/errors.js";
import { defineJob, type Executor, type Hooks } from "../runtime/executor.js";
import { Random } from "../runtime/random.js";
import { type AbsorbingSystem, dampedMatrix, type Eigenpairs } from "./absorbing.js";
import { spectralBounds } from "./device.js";

const MAX_ROUNDS = 30;
/** Each window asks for this many times its share, so that it overlaps its neighbours. */
const SURPLUS = 1.1;
const SMALLEST_WINDOW = 8;

export interface WindowRequest {
  readonly shift: number;
  readonly count: number;
}

export interface PartitionOptions extends Hooks {
  readonly executor: Executor;
  /** How many eigenpairs, from the lowest real part on. */
  readonly count: number;
  readonly partitions: number;
  /** Replaces the first windows, which otherwise follow from the mean level spacing. */
  readonly windows?: readonly WindowRequest[];
  readonly seed?: number;
}

export interface PartitionedResult extends Eigenpairs {
  /** The windows that were added to fill holes. */
  readonly addedWindows: number;
  /** Matrix-vector products of all windows. */
  readonly products: number;
}

interface Window extends EigenDisc, WindowRequest {
  /** All eigenvalues with from < Re ε < to are in it. */
  readonly from: number;
  readonly to: number;
}

type WindowInput = WindowRequest & { readonly system: AbsorbingSystem; readonly seed: number };

export function solveWindow({ system, shift, count, seed }: WindowInput): EigenDisc {
  const matrix = dampedMatrix(system);
  const apply = (vector: Float64Array): Float64Array => sparseMultiply(matrix, vector);
  return nearestEigenpairs({ size: matrix.rows, apply }, shift, count, new Random(seed, count));
}

const windowJob = defineJob(import.meta.url, solveWindow);

/** Lower windows converge faster, and so get more eigenpairs (the paper's algorithm 1). */
export function partitionSizes(count: number, partitions: number): number[] {
  const share = count / partitions;
  const early = (index: number): number => Math.round((2 * share) / (1.5 + index / partitions));
  return Array.from({ length: partitions }, (_, index) => {
    const mirror = partitions - 1 - index;
    if (index === mirror) return Math.ceil(share);
    return index < mirror ? early(index) : Math.ceil(2 * share) - early(mirror);
  });
}

/** Windows that overlap one after the other, from the bottom of the spectrum up to a hole. */
function unbrokenChain(windows: readonly Window[], bottom: number): Window[] {
  const chain: Window[] = [];
  for (let reach = bottom; ; reach = chain[chain.length - 1].to) {
    const [next] = windows
      .filter(({ from, to }) => from < reach && to > reach)
      .sort((a, b) => b.to - a.to);
    if (!next) return chain;
    chain.push(next);
  }
}

/** Each eigenvalue is taken from one window. They change over in the widest gap that both cover. */
function merged(chain: readonly Window[]): Eigenpairs {
  let start = Number.NEGATIVE_INFINITY;
  const pairs = chain.flatMap((window, index) => {
    let end = window.to;
    if (index + 1 < chain.length) {
      const from = Math.max(chain[index + 1].from, start);
      const inside = window.values.map(({ re }) => re).filter((re) => re > from && re < end);
      const marks = [from, ...inside.sort((a, b) => a - b), end];
      const gaps = marks.slice(1).map((mark, at) => mark - marks[at]);
      const widest = gaps.indexOf(Math.max(...gaps));
      end = marks[widest] + gaps[widest] / 2;
    }
    const own = window.values
      .map((value, at) => ({ value, vector: window.vectors[at] }))
      .filter(({ value }) => value.re >= start && value.re < end);
    start = end;
    return own;
  });
  pairs.sort((a, b) => a.value.re - b.value.re);
  return { values: pairs.map(({ value }) => value), vectors: pairs.map(({ vector }) => vector) };
}

/** A window for the hole above `reach`, judged by the density of levels in the nearest window. */
function fillerFor(
  windows: readonly Window[],
  reach: number,
  missing: number,
  depth: number,
): WindowRequest {
  const [nearest] = windows.toSorted(
    (a, b) => Math.abs(a.shift - reach) - Math.abs(b.shift - reach),
  );
  const spacing = (2 * nearest.radius) / nearest.values.length;
  const above = windows.map(({ from }) => from).filter((from) => from >= reach);
  const gap = Math.min(missing * spacing, ...above.map((from) => from - reach));
  const count = Math.ceil((3 * Math.hypot(gap / 2, depth)) / spacing);
  // If a window in this very hole fell short, the next is larger.
  const isRetry = nearest.shift >= reach && nearest.shift <= reach + gap;
  return { shift: reach + gap / 2, count: Math.max(count, isRetry ? 2 * nearest.count : 0) };
}

export async function partitionedEigenpairs(
  system: AbsorbingSystem,
  options: PartitionOptions,
): Promise<PartitionedResult> {
  const { executor, count, partitions, seed = 0, signal, onProgress } = options;
  const sites = system.hamiltonian.rows;
  const [left, right] = system.absorbers;
  const depth = left.reduce((most, value, site) => Math.max(most, value + right[site]), 0);
  const { min: bottom, max: top } = spectralBounds({ hamiltonian: system.hamiltonian, leads: [] });
  const solve = async ({ shift, count: share }: WindowRequest): Promise<Window> => {
    const request = { shift, count: Math.min(sites, Math.max(share, SMALLEST_WINDOW)) };
    const disc = await executor.run(windowJob, { ...request, system, seed }, { signal });
    const half = Math.sqrt(Math.max(0, disc.radius ** 2 - depth ** 2));
    return { ...disc, ...request, from: shift - half, to: shift + half };
  };
  let below = 0;
  const first =
    options.windows ??
    partitionSizes(count, partitions).map((size, index) => {
      below += size;
      const shift = bottom + (index === 0 ? 0 : ((below - size / 2) * (top - bottom)) / sites);
      return { shift, count: Math.ceil(SURPLUS * size) };
    });
  onProgress?.({ phase: "eigenpairs" });
  const windows = await Promise.all(first.map(solve));
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const chain = unbrokenChain(windows, bottom);
    const { values, vectors } = merged(chain);
    onProgress?.({ phase: "eigenpairs", fraction: Math.min(1, values.length / count) });
    if (values.length >= count) {
      return {
        values: values.slice(0, count),
        vectors: vectors.slice(0, count),
        addedWindows: round,
        products: windows.reduce((sum, window) => sum + window.products, 0),
      };
    }
    const reach = chain.at(-1)?.to ?? bottom;
    windows.push(await solve(fillerFor(windows, reach, count - values.length, depth)));
  }
  throw new NumericalError("Holes between the windows remain. Weaken the absorbers.");
}
