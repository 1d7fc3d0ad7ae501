import { seriesCoefficients } from "../../gf/chebyshev/spectrum.js";
import { addScaled } from "../../linalg/arrays.js";
import { scalingOf } from "../../linalg/krylov/chebyshev.js";
import { forEachEntry } from "../../linalg/sparse/builder.js";
import type { SparseMatrix } from "../../linalg/sparse/matrix.js";
import { type Bin, type Estimate, jackknife } from "../../linalg/statistics.js";
import { combined, dot, type Vector3 } from "../../linalg/vector3.js";
import type { JobContext } from "../../runtime/executor.js";
import { COUNT, checkValue, POSITIVE } from "../../runtime/options.js";
import { Random } from "../../runtime/random.js";
import { BlockSpace } from "../block-space.js";
import { fermi, fermiIntegral } from "../occupation.js";
import { diagonalMoments } from "../recursion.js";
import { startBlock } from "../start-vectors.js";
import { outerBounds } from "../system.js";
import { type Context, runEach, runJob } from "../workers.js";
import { checkTemperature } from "./thermal.js";

export interface DoubleExchangeOptions {
  readonly temperatures: readonly number[];
  /** Default 0. */
  readonly mu?: number;
  /** Proposals that are measured at each temperature, after a quarter as many to warm up. */
  readonly updates?: number;
  /** J_eff of the proposals. It changes their acceptance, and no result. */
  readonly exchange?: number;
  /** Cluster flips in one proposal. Default 3. */
  readonly flips?: number;
  readonly seed?: number;
}

interface Chain extends Required<Omit<DoubleExchangeOptions, "temperatures" | "exchange">> {
  readonly hopping: SparseMatrix;
  readonly temperature: number;
  readonly exchange?: number;
  readonly stream: number;
}

const BINS = 16;
export const DEFAULT_UPDATES = 2048;

/** A function from the spins to the fermions' grand potential, energy and number, by full traces. */
function fermionTraces(chain: Chain): (spins: readonly Vector3[]) => number[] {
  const { hopping, temperature, mu } = chain;
  const { min, max } = outerBounds(hopping);
  const scaling = scalingOf(min, max);
  // The poles of the Fermi function at ±iπT make the coefficients fall as exp(−nπT/radius).
  checkTemperature(temperature, scaling, "temperatures");
  const count = 8 + Math.ceil((9 * scaling.radius) / (Math.PI * temperature));
  const series = [
    (energy: number): number => -fermiIntegral(energy - mu, temperature),
    (energy: number): number => energy * fermi(energy - mu, temperature),
    (energy: number): number => fermi(energy - mu, temperature),
  ].map((f) => seriesCoefficients(scaling, f, count));
  const space = new BlockSpace(hopping.rows, 4, true);
  const values = new Float64Array(2 * hopping.columnIndices.length);
  const hamiltonian = space.loadChanging({ ...hopping, isComplex: true, values });
  return (spins) => {
    // The spinor along a spin is (cos θ/2, e^(iφ) sin θ/2).
    const spinors = spins.map(([x, y, z]) => {
      const [half, phi] = [Math.acos(Math.max(-1, Math.min(1, z))) / 2, Math.atan2(y, x)];
      return [Math.cos(half), Math.sin(half) * Math.cos(phi), Math.sin(half) * Math.sin(phi)];
    });
    let at = 0;
    forEachEntry(hopping, (row, column, amplitude) => {
      const [a, b] = [spinors[row], spinors[column]];
      values[at++] = amplitude * (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]);
      values[at++] = amplitude * (a[1] * b[2] - a[2] * b[1]);
    });
    const expansion = { space, scaling, hamiltonian: hamiltonian(values) };
    const moments = new Float64Array(count);
    for (let first = 0; first < hopping.rows; first += space.columns) {
      const columns = Math.min(space.columns, hopping.rows - first);
      const start = startBlock(space, "basis", { first, count: columns });
      for (const column of diagonalMoments(expansion, start, count)) addScaled(moments, 1, column);
    }
    return series.map((terms) => terms.reduce((sum, term, n) => sum + term * moments[n], 0));
  };
}

/** Wolff's cluster flips for the bond energy −J √(1 + S_i·S_j), given as βJ. */
class Proposals {
  private readonly neighbours: number[][];

  constructor(
    hopping: SparseMatrix,
    private readonly coupling: number,
    private readonly random: Random,
  ) {
    this.neighbours = Array.from({ length: hopping.rows }, () => []);
    forEachEntry(hopping, (row, column) => {
      if (row !== column) this.neighbours[row].push(column);
    });
  }

  private bondAction(a: Vector3, b: Vector3): number {
    return -this.coupling * Math.sqrt(Math.max(0, 1 + dot(a, b)));
  }

  action(spins: readonly Vector3[]): number {
    const ofSite = (others: number[], site: number): number =>
      others.reduce((sum, other) => sum + this.bondAction(spins[site], spins[other]), 0);
    return this.neighbours.map(ofSite).reduce((sum, action) => sum + action) / 2;
  }

  /** The spins with one cluster reflected in a random plane. */
  flipped(spins: readonly Vector3[]): Vector3[] {
    const { random } = this;
    const normal: Vector3 = [random.normal(), random.normal(), random.normal()];
    const result = [...spins];
    const cluster = new Set([random.integer(spins.length)]);
    for (const site of cluster) {
      const along = (2 * dot(spins[site], normal)) / dot(normal, normal);
      result[site] = combined(1, spins[site], -along, normal);
      for (const other of this.neighbours[site].filter((other) => !cluster.has(other))) {
        const before = this.bondAction(spins[site], spins[other]);
        const after = this.bondAction(result[site], spins[other]);
        if (random.uniform() < 1 - Math.exp(before - after)) cluster.add(other);
      }
    }
    return result;
  }
}

/** Bins of the energy, the filling, |m|, m², m⁴ and the acceptance. */
export function runChain(chain: Chain, job: JobContext): Bin[] {
  const { hopping, temperature, updates, flips } = chain;
  const sites = hopping.rows;
  const random = new Random(chain.seed, chain.stream);
  const traces = fermionTraces(chain);
  let spins: readonly Vector3[] = new Array(sites).fill([0, 0, 1]);
  let current = traces(spins);
  // In the ferromagnet, each bond of the proposals holds the kinetic energy of a real one.
  const bonds = Math.max(1, hopping.columnIndices.length / 2);
  const { exchange = Math.abs(current[1]) / (Math.SQRT2 * bonds) } = chain;
  const proposals = new Proposals(hopping, exchange / temperature, random);
  const perBin = Math.ceil(updates / BINS);
  const bins = Array.from({ length: BINS }, () => ({ count: perBin, sum: new Float64Array(6) }));
  const warmUp = (perBin * BINS) / 4;
  for (let update = -warmUp; update < perBin * BINS; update++) {
    let trial = spins;
    for (let flip = 0; flip < flips; flip++) trial = proposals.flipped(trial);
    const proposed = traces(trial);
    // The proposals obey detailed balance for their own action, which is divided out (Weiße et al.
    // 2006, Eq. 164).
    const change = (proposed[0] - current[0]) / temperature;
    const bias = proposals.action(trial) - proposals.action(spins);
    const isAccepted = random.uniform() < Math.exp(bias - change);
    if (isAccepted) [spins, current] = [trial, proposed];
    if (update % 16 === 0) job.report({ phase: "", fraction: (update + warmUp) / (5 * warmUp) });
    if (update < 0) continue;
    const total = [0, 1, 2].map((axis) => spins.reduce((sum, spin) => sum + spin[axis], 0));
    const m = Math.hypot(...total) / sites;
    const record = [current[1] / sites, current[2] / sites, m, m ** 2, m ** 4, Number(isAccepted)];
    addScaled(bins[Math.floor(update / perBin)].sum, 1, Float64Array.from(record));
  }
  return bins;
}

/** Per site, over the temperatures. `binder` is 1 − ⟨m⁴⟩/3⟨m²⟩². */
export type DoubleExchange = Record<
  "energy" | "filling" | "magnetization" | "binder" | "acceptance",
  Estimate
>;

/**
 * Monte Carlo for classical spins to which the electrons of a real hopping matrix are aligned
 * (Weiße et al. 2006, Sec. IV.1). Each temperature is a Markov chain of its own.
 */
export async function doubleExchange(
  hopping: SparseMatrix,
  options: DoubleExchangeOptions,
  context: Context = {},
): Promise<DoubleExchange> {
  const { temperatures, mu = 0, updates = DEFAULT_UPDATES, flips = 3, seed = 0 } = options;
  if (hopping.isComplex) throw new RangeError("Double exchange needs real hoppings");
  checkValue("updates", updates, COUNT);
  for (const temperature of temperatures) checkValue("temperatures", temperature, POSITIVE);
  const chains = temperatures.map((temperature, stream) => {
    return { hopping, temperature, mu, updates, flips, seed, stream, exchange: options.exchange };
  });
  const run = (chain: Chain, own: Context): Promise<Bin[]> =>
    runJob(import.meta.url, runChain, chain, own);
  const estimates = (await runEach(chains, run, "Monte Carlo", context)).map((bins) =>
    jackknife(bins, ([energy, filling, m, square, fourth, acceptance]) =>
      Float64Array.of(energy, filling, m, 1 - fourth / (3 * square ** 2), acceptance),
    ),
  );
  const [energy, filling, magnetization, binder, acceptance] = [0, 1, 2, 3, 4].map((at) => ({
    values: Float64Array.from(estimates, ({ values }) => values[at]),
    errors: Float64Array.from(estimates, ({ errors }) => errors?.[at] ?? 0),
  }));
  return { energy, filling, magnetization, binder, acceptance };
}
