// Five ways from a vector r to ⟨r|e^(−βH)|r⟩ and the averages that go with it. Each gives, for each
// column and β, the sums [1, E, E², A_1, A_2, …] under that weight, with E measured from E_0.

import { chebyshevNodes, nodeWeights } from "../../gf/chebyshev/spectrum.js";
import { concatenate } from "../../linalg/arrays.js";
import { nextPowerOfTwo } from "../../linalg/dense/fft.js";
import { coolingCoefficients, type Scaling } from "../../linalg/krylov/chebyshev.js";
import { ritzPairs } from "../../linalg/krylov/tridiagonal.js";
import { combineLanczosVectors, tridiagonalize } from "../../linalg/krylov/two-pass-lanczos.js";
import { type Block, type BlockOperator, hermitianOf } from "../block-space.js";
import { applied, applySeries, type Expansion, overlapMoments, perColumn } from "../recursion.js";

export interface Ensemble extends Expansion {
  readonly groundEnergy: number;
  /** Ascending. */
  readonly betas: readonly number[];
  readonly observables: readonly BlockOperator[];
}

/** Uses up `start`. */
export type Estimator = (ensemble: Ensemble, start: Block) => Float64Array[];

/** ⟨φ|1, H − E_0, (H − E_0)², A_1, …|φ⟩ for each column. */
export function expectationSums(ensemble: Omit<Ensemble, "betas">, state: Block): Float64Array[] {
  const { space, hamiltonian, groundEnergy, observables } = ensemble;
  const scratch = space.allocate();
  const { overlaps, norms } = hamiltonian(state, scratch, 1, groundEnergy);
  const others = observables.map((observable) => observable(state, scratch).overlaps);
  space.release(scratch);
  const sums = [space.dot(state, state).re, overlaps, norms, ...others];
  return Array.from(norms, (_, column) => Float64Array.from(sums, (sum) => sum[column]));
}

function joinTemperatures(sums: readonly Float64Array[][]): Float64Array[] {
  return sums[0].map((_, column) => concatenate(sums.map((columns) => columns[column])));
}

/** exp(−τ(H − E_0)) times a block, which is used up. */
export function cool(expansion: Expansion, groundEnergy: number, block: Block, tau: number): Block {
  const { centre, radius } = expansion.scaling;
  const factor = Math.exp(tau * (groundEnergy - centre + radius));
  const series = coolingCoefficients(expansion.scaling, tau).map(({ re }) => factor * re);
  return applySeries(expansion, block, series);
}

/** The degree of a polynomial that equals exp(−τH) to rounding. */
export function coolingOrder(scaling: Scaling, tau: number): number {
  return coolingCoefficients(scaling, tau).length;
}

/** Chebyshev steps from each temperature to the next (Brito and Ferreira 2023, Eqs. 34–38). */
export const ftcp: Estimator = (ensemble, start) => {
  const { betas, groundEnergy } = ensemble;
  let state = start;
  const sums = betas.map((beta, index) => {
    state = cool(ensemble, groundEnergy, state, (beta - (betas[index - 1] ?? 0)) / 2);
    return expectationSums(ensemble, state);
  });
  ensemble.space.release(state);
  return joinTemperatures(sums);
};

/** The sums for poles with weights ⟨r|δ(E − H)|r⟩, and then ⟨r|A δ(E − H)|r⟩ for each A. */
export function sumsOfPoles(
  { betas, groundEnergy }: Pick<Ensemble, "betas" | "groundEnergy">,
  energies: Float64Array,
  [weights, ...observed]: readonly Float64Array[],
): Float64Array {
  const heights = energies.map((energy) => energy - groundEnergy);
  const powers = [0, 1, 2].map((power) => weights.map((w, pole) => w * heights[pole] ** power));
  return concatenate(
    betas.map((beta) => {
      const boltzmann = heights.map((height) => Math.exp(-beta * height));
      return [...powers, ...observed].map((values) =>
        values.reduce((sum, value, pole) => sum + value * boltzmann[pole], 0),
      );
    }),
  );
}

/** One set of moments serves all temperatures (Weiße et al. 2006, Sec. III.2). They are undamped. */
export const kpm: Estimator = (ensemble, start) => {
  const { space, scaling, betas, observables } = ensemble;
  const count = coolingOrder(scaling, Math.max(...betas)) + 2;
  const points = nextPowerOfTwo(count);
  const bras = [space.copy(start), ...observables.map((each) => applied(space, each, start))];
  const moments = overlapMoments(ensemble, start, bras, count);
  space.release(...bras);
  return moments[0].map((_, column) => {
    const weights = moments.map((columns) => nodeWeights(columns[column], points));
    return sumsOfPoles(ensemble, chebyshevNodes(scaling, points), weights);
  });
};

/**
 * The finite-temperature Lanczos method, ⟨r|A e^(−βH)|r⟩ in one pass (Brito and Ferreira 2023, Eq.
 * 24).
 */
export const ftlm: Estimator = (ensemble, start) => {
  const { space, hamiltonian, scaling, betas, observables } = ensemble;
  const norms = space.dot(start, start).re;
  const bras = observables.map((observable) => applied(space, observable, start));
  const overlaps: Float64Array[][] = [];
  const steps = coolingOrder(scaling, Math.max(...betas)) + 2;
  const matrices = tridiagonalize(hermitianOf(space, hamiltonian), start, steps, (block) => {
    overlaps.push(bras.map((bra) => space.dot(bra, block).re));
  });
  space.release(...bras);
  return matrices.map((matrix, column) => {
    const { values, component } = ritzPairs(matrix);
    const weights = values.map((_, k) => norms[column] * component(0, k) ** 2);
    const observed = bras.map((_, bra) =>
      values.map((_, k) => {
        const sum = overlaps.reduce((sum, row, j) => sum + row[bra][column] * component(j, k), 0);
        return Math.sqrt(norms[column]) * component(0, k) * sum;
      }),
    );
    return sumsOfPoles(ensemble, values, [weights, ...observed]);
  });
};

/** The temperatures whose states one second pass of `ltlm` builds together. */
export const STATES_PER_PASS = 4;

/**
 * The low-temperature Lanczos method, ⟨r|e^(−βH/2) A e^(−βH/2)|r⟩ (Brito and Ferreira 2023, Eq.
 * 25).
 */
export const ltlm: Estimator = (ensemble, start) => {
  const { space, hamiltonian, scaling, betas, groundEnergy } = ensemble;
  const operator = hermitianOf(space, hamiltonian);
  const norms = space.dot(start, start).re;
  const steps = coolingOrder(scaling, Math.max(...betas) / 2);
  const pairs = tridiagonalize(operator, space.copy(start), steps).map(ritzPairs);
  const coefficients = betas.map((beta) =>
    pairs.map(({ values, component }, column) => {
      const factors = values.map(
        (value, k) => component(0, k) * Math.exp((-beta * (value - groundEnergy)) / 2),
      );
      return values.map(
        (_, j) =>
          Math.sqrt(norms[column]) * factors.reduce((sum, f, k) => sum + f * component(j, k), 0),
      );
    }),
  );
  const sums: Float64Array[][] = [];
  for (let first = 0; first < betas.length; first += STATES_PER_PASS) {
    const lists = coefficients.slice(first, first + STATES_PER_PASS);
    const states = combineLanczosVectors(operator, space.copy(start), lists);
    sums.push(...states.map((state) => expectationSums(ensemble, state)));
    space.release(...states);
  }
  space.release(start);
  return joinTemperatures(sums);
};

/** The last order n at which a Poisson distribution matters. */
export function poissonReach(mean: number): number {
  return Math.ceil(mean + 9 * Math.sqrt(mean) + 20);
}

/**
 * Canonical thermal pure quantum states (Brito and Ferreira 2023, Eqs. 26–32). With h = (l − H)/(l
 * − E_0) and l above the spectrum, e^(−β(H − E_0)) is Σ_n hⁿ under a Poisson distribution of mean
 * β(l − E_0).
 */
export const ctpq: Estimator = (ensemble, start) => {
  const { space, hamiltonian, scaling, betas, groundEnergy, observables } = ensemble;
  const top = scaling.centre + scaling.radius;
  const width = top - groundEnergy;
  // For each n, ⟨hⁿ⟩ and then each ⟨h^(n/2) A h^(n/2)⟩, by column.
  const powers: Float64Array[][] = [];
  let [current, next] = [start, space.allocate()];
  const scratch = space.allocate();
  while (powers.length < poissonReach(width * Math.max(...betas)) + 3) {
    const even = [space.dot(current, current).re];
    const odd = [hamiltonian(current, next, -1 / width, top).overlaps];
    for (const observable of observables) {
      even.push(observable(current, scratch).overlaps);
      odd.push(space.dot(scratch, next).re);
    }
    powers.push(even, odd);
    [current, next] = [next, current];
  }
  space.release(current, next, scratch);
  const size = 3 + observables.length;
  const records = perColumn(space, size * betas.length);
  for (const [index, beta] of betas.entries()) {
    const mean = beta * width;
    for (let n = 0, logWeight = -mean; n < poissonReach(mean); logWeight += Math.log(mean / ++n)) {
      for (const [column, record] of records.entries()) {
        const [[a, ...observed], [b], [c]] = [0, 1, 2].map((shift) =>
          powers[n + shift].map((sums) => Math.exp(logWeight) * sums[column]),
        );
        const terms = [a, width * (a - b), width ** 2 * (a - 2 * b + c), ...observed];
        for (const [at, term] of terms.entries()) record[size * index + at] += term;
      }
    }
  }
  return records;
};

/** l − E_0 in bandwidths. The bias of `mtpq` falls with its inverse, and its cost grows with it. */
export const MTPQ_HEIGHT = 35;

/**
 * Microcanonical thermal pure quantum states (Brito and Ferreira 2023, Eq. 13): the state after k
 * products with l − H has the inverse temperature 2k/(l − ⟨H⟩). Averages are interpolated between
 * these.
 */
export const mtpq: Estimator = (ensemble, start) => {
  const { space, hamiltonian, scaling, betas, groundEnergy } = ensemble;
  const height = MTPQ_HEIGHT * 2 * scaling.radius;
  const size = 3 + ensemble.observables.length;
  const records = perColumn(space, size * betas.length);
  const reached = records.map(() => ({ count: 0, beta: 0, sums: new Float64Array(size) }));
  let [current, next] = [start, space.allocate()];
  for (let k = 0; reached.some(({ count }) => count < betas.length); k++) {
    for (const [column, sums] of expectationSums(ensemble, current).entries()) {
      const last = reached[column];
      const energy = sums[0] > 0 ? sums[1] / sums[0] : 0;
      const beta = (2 * k) / (height - energy);
      // Near ⟨H⟩, the weight (1 − E/height)^2k is e^(−βE) up to this factor.
      const factor = Math.exp(-2 * k * Math.log1p(-energy / height) - beta * energy);
      const weighted = sums.map((sum) => factor * sum);
      for (; last.count < betas.length && betas[last.count] < beta; last.count++) {
        const part = (betas[last.count] - last.beta) / (beta - last.beta);
        const between = weighted.map((sum, at) => part * sum + (1 - part) * last.sums[at]);
        records[column].set(between, size * last.count);
      }
      Object.assign(last, { beta, sums: weighted });
    }
    hamiltonian(current, next, -1 / height, groundEnergy + height);
    [current, next] = [next, current];
  }
  space.release(current, next);
  return records;
};
