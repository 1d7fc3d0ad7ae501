import { sumOf } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { forEachEntry, SparseBuilder } from "../linalg/sparse/builder.js";
import type { SparseMatrix } from "../linalg/sparse/matrix.js";
import { InputError } from "../runtime/errors.js";
import { hopping } from "./anderson-model.js";
import { MAX_FOCK_MODES, sectorLister, sparseOperatorMatrix } from "./fock.js";
import { fromTerms, type OperatorSum, type Term } from "./operator-sum.js";

/**
 * The Holstein–Hubbard chain in one sector,
 * H = −t Σ (c†_{j+1} c_j + h.c.) + U Σ n↑n↓ − √(ε_p ω_0) Σ (b†_j + b_j) n_j + ω_0 Σ b†_j b_j.
 */
export interface ElectronPhononChain {
  readonly sites: number;
  /** The numbers of up and down electrons. */
  readonly electrons: readonly [number, number];
  /** Default true. Two sites have one bond. */
  readonly periodic?: boolean;
  /** Default 1. */
  readonly hopping?: number;
  readonly U?: number;
  /** ω_0. Default 1. */
  readonly frequency?: number;
  /** ε_p */
  readonly polaronEnergy?: number;
  /** The most phonons in the whole chain. Default 0. */
  readonly phonons?: number;
}

export const MAX_CHAIN_STATES = 4_000_000;

function binomial(n: number, k: number): number {
  return k <= 0 ? Number(k === 0) : Math.round((binomial(n - 1, k - 1) * n) / k);
}

export function chainDimension({ sites, electrons, phonons = 0 }: ElectronPhononChain): number {
  const [up, down] = electrons.map((count) => binomial(sites, count));
  return up * down * binomial(sites + phonons, sites);
}

export function checkChain(chain: ElectronPhononChain): void {
  const { sites, electrons } = chain;
  if (!(sites >= 1 && 2 * sites <= MAX_FOCK_MODES)) {
    throw new InputError("system.size", `is ${sites}`, `Take 1 to ${MAX_FOCK_MODES / 2} sites`);
  }
  if (!electrons.every((count) => Number.isInteger(count) && count >= 0 && count <= sites)) {
    const remedy = `Give the numbers of up and down electrons, each from 0 to ${sites}`;
    throw new InputError("system.electrons", `is [${electrons.join(", ")}]`, remedy);
  }
  if (chainDimension(chain) <= MAX_CHAIN_STATES) return;
  const problem = `a sector has ${chainDimension(chain)} states, and the limit is ${MAX_CHAIN_STATES}`;
  throw new InputError("system", problem, "Take fewer sites or phonons");
}

/** Site j holds the modes j (up) and sites + j (down). */
function electronStates({ sites, electrons }: ElectronPhononChain): Int32Array {
  const charges = Array.from({ length: 2 * sites }, (_, mode) => (mode < sites ? [1, 0] : [0, 1]));
  return sectorLister({ moduli: [0, 0], charges })(electrons);
}

/** Every list of occupations with at most `most` quanta. */
function phononStates(sites: number, most: number): number[][] {
  if (sites === 0) return [[]];
  return Array.from({ length: most + 1 }, (_, count) =>
    phononStates(sites - 1, most - count).map((rest) => [count, ...rest]),
  ).flat();
}

/** Σ (forward · c†_{j+1} c_j + backward · c†_j c_{j+1}) over both spins. */
function bondTerms(chain: ElectronPhononChain, forward: number, backward: number): Term[] {
  const { sites, periodic = true } = chain;
  const bonds = periodic && sites > 2 ? sites : sites - 1;
  return Array.from({ length: bonds }, (_, site) =>
    [0, sites].flatMap((first) => {
      const [left, right] = [first + site, first + ((site + 1) % sites)];
      return [hopping(C.complex(forward), right, left), hopping(C.complex(backward), left, right)];
    }),
  ).flat();
}

/** An electronic operator from one sector to another, which leaves the phonons alone. */
function withPhonons(
  operator: OperatorSum,
  to: ElectronPhononChain,
  from: ElectronPhononChain,
): SparseBuilder {
  checkChain(to);
  const matrix = sparseOperatorMatrix(operator, electronStates(to), electronStates(from));
  const builder = new SparseBuilder(chainDimension(to), chainDimension(from));
  const count = builder.rows / matrix.rows;
  forEachEntry(matrix, (row, column, re, im) => {
    for (let at = 0; at < count; at++) builder.add(row * count + at, column * count + at, re, im);
  });
  return builder;
}

export function chainHamiltonian(chain: ElectronPhononChain): SparseMatrix {
  const { sites, hopping = 1, U = 0, frequency = 1, polaronEnergy = 0, phonons = 0 } = chain;
  const builder = withPhonons(fromTerms(bondTerms(chain, -hopping, -hopping)), chain, chain);
  const lists = phononStates(sites, phonons);
  const indices = new Map(lists.map((list, index) => [list.join(), index]));
  const raised = lists.map((list) =>
    list.map((count, site) => indices.get(list.with(site, count + 1).join())),
  );
  const coupling = -Math.sqrt(polaronEnergy * frequency);
  for (const [electronic, state] of electronStates(chain).entries()) {
    const fillings = lists[0].map(
      (_, site) => ((state >> site) & 1) + ((state >> (sites + site)) & 1),
    );
    const repulsion = U * fillings.filter((filling) => filling === 2).length;
    const first = electronic * lists.length;
    for (const [index, list] of lists.entries()) {
      const quanta = sumOf(list);
      builder.add(first + index, first + index, repulsion + frequency * quanta);
      for (const [site, higher] of raised[index].entries()) {
        if (higher === undefined) continue;
        const element = coupling * fillings[site] * Math.sqrt(list[site] + 1);
        builder.add(first + higher, first + index, element);
        builder.add(first + index, first + higher, element);
      }
    }
  }
  return builder.build();
}

/** The current over i, J/i = t Σ (c†_{j+1} c_j − c†_j c_{j+1}), which is real. */
export function chainCurrent(chain: ElectronPhononChain): SparseMatrix {
  const { hopping = 1 } = chain;
  return withPhonons(fromTerms(bondTerms(chain, hopping, -hopping)), chain, chain).build();
}

/** The chain with one more up electron (1) or one fewer (−1), if there is such a sector. */
export function chargedChain(
  chain: ElectronPhononChain,
  change: 1 | -1,
): ElectronPhononChain | undefined {
  const up = chain.electrons[0] + change;
  return up < 0 || up > chain.sites ? undefined : { ...chain, electrons: [up, chain.electrons[1]] };
}

/** Σ_j amplitudes[j] c†_j↑ into the sector `to`, or the adjoint if that has fewer electrons. */
export function electronOperator(
  to: ElectronPhononChain,
  from: ElectronPhononChain,
  amplitudes: readonly C.Complex[],
): SparseMatrix {
  const creates = to.electrons[0] > from.electrons[0];
  const terms = amplitudes.map((amplitude, mode) => ({
    coefficient: creates ? amplitude : C.conjugate(amplitude),
    factors: [{ mode, creates }],
  }));
  return withPhonons(fromTerms(terms), to, from).build();
}
