import type { Complex } from "../linalg/complex.js";
import type { Matrix } from "../linalg/dense/matrix.js";
import { type SparseMatrix, sparseToDense } from "../linalg/sparse/matrix.js";
import { type ModeCharges, reduceCharge } from "./charges.js";
import type { OperatorSum, Term } from "./operator-sum.js";

/**
 * A Fock state is an integer whose bit m is the occupation of mode m. It denotes
 * c†_a c†_b … |0⟩ with a < b < …, so c_m and c†_m pick up a sign for each occupied mode below m.
 */
export const MAX_FOCK_MODES = 30;

export function particleCount(state: number): number {
  const pairs = state - ((state >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** A normal-ordered term as bit masks. */
export interface FockTerm {
  readonly coefficient: Complex;
  /** The term annihilates a state unless `state & touched` equals `required`. */
  readonly touched: number;
  readonly required: number;
  /** It takes any other state to `state ^ flipped`. */
  readonly flipped: number;
  /** The fermion sign is −1 to the power of `parity` plus the particles in `signMask`. */
  readonly signMask: number;
  readonly parity: number;
}

export function toFockTerm({ coefficient, factors }: Term): FockTerm {
  let [touched, required, flipped, signMask, parity] = [0, 0, 0, 0, 0];
  for (const { mode, creates } of factors.toReversed()) {
    if (mode >= MAX_FOCK_MODES) throw new RangeError(`A Fock state has no mode ${mode}`);
    const bit = 1 << mode;
    touched |= bit;
    if (!creates) required |= bit;
    signMask ^= bit - 1;
    parity += particleCount(flipped & (bit - 1));
    flipped ^= bit;
  }
  return { coefficient, touched, required, flipped, signMask, parity };
}

/** ±1 where term |state⟩ = ± coefficient |state ^ term.flipped⟩, and 0 where it vanishes. */
export function termSign(term: FockTerm, state: number): number {
  if ((state & term.touched) !== term.required) return 0;
  return 1 - 2 * ((particleCount(state & term.signMask) + term.parity) & 1);
}

/** charge + times × step, reduced by the moduli. */
export function shiftCharge(
  moduli: readonly number[],
  charge: readonly number[],
  step: readonly number[],
  times = 1,
): number[] {
  return moduli.map((modulus, at) => reduceCharge(charge[at] + times * step[at], modulus));
}

export interface SectorSize {
  readonly charge: readonly number[];
  readonly dimension: number;
}

/**
 * Reduces the states of each sector to one value without listing them. A state's value grows from
 * that of the vacuum by `occupy` for each of its modes, and `merge` joins those of one sector.
 */
export function foldSectors<Value>(
  { moduli, charges }: ModeCharges,
  vacuum: Value,
  occupy: (value: Value, mode: number) => Value,
  merge: (a: Value, b: Value) => Value,
): { charge: readonly number[]; value: Value }[] {
  const neutral = moduli.map(() => 0);
  const sectors = new Map([[neutral.join(), { charge: neutral, value: vacuum }]]);
  for (const [mode, step] of charges.entries()) {
    for (const sector of [...sectors.values()]) {
      const charge = shiftCharge(moduli, sector.charge, step);
      const value = occupy(sector.value, mode);
      const present = sectors.get(charge.join());
      sectors.set(charge.join(), { charge, value: present ? merge(present.value, value) : value });
    }
  }
  return [...sectors.values()];
}

/** Every sector with its dimension. */
export function sectorSizes(symmetry: ModeCharges): SectorSize[] {
  const counts = foldSectors(
    symmetry,
    1,
    (count) => count,
    (a, b) => a + b,
  );
  return counts.map(({ charge, value }) => ({ charge, dimension: value }));
}

/** The states of the modes from `first` up to `end`, grouped by charge. */
function statesByCharge(
  { moduli, charges }: ModeCharges,
  first: number,
  end: number,
): Map<string, { charge: number[]; states: number[] }> {
  const groups = new Map<string, { charge: number[]; states: number[] }>();
  const chargeOf = [moduli.map(() => 0)];
  for (let mode = first; mode < end; mode++) {
    for (const charge of [...chargeOf]) chargeOf.push(shiftCharge(moduli, charge, charges[mode]));
  }
  for (const [pattern, charge] of chargeOf.entries()) {
    const group = groups.get(charge.join()) ?? { charge, states: [] };
    group.states.push(pattern << first);
    groups.set(charge.join(), group);
  }
  return groups;
}

/** Gives the ascending states of any one sector, in a time proportional to their number. */
export function sectorLister(symmetry: ModeCharges): (charge: readonly number[]) => Int32Array {
  const modeCount = symmetry.charges.length;
  if (modeCount > MAX_FOCK_MODES) throw new RangeError(`${modeCount} modes do not fit a state`);
  const lowerHalves = statesByCharge(symmetry, 0, modeCount >> 1);
  const upperHalves = statesByCharge(symmetry, modeCount >> 1, modeCount);
  return (charge) => {
    const states: number[] = [];
    for (const upper of upperHalves.values()) {
      const lower = lowerHalves.get(shiftCharge(symmetry.moduli, charge, upper.charge, -1).join());
      if (!lower) continue;
      for (const high of upper.states) for (const low of lower.states) states.push(high | low);
    }
    return Int32Array.from(states).sort();
  };
}

/** Finds a state's position in a list, or −1, through an open-addressed hash table. */
export function stateFinder(states: ArrayLike<number>): (state: number) => number {
  const shift = Math.clz32(2 * states.length + 1);
  const slots = new Int32Array(2 ** (32 - shift)).fill(-1);
  const slotOf = (state: number): number => {
    let slot = Math.imul(state, 0x9e3779b1) >>> shift;
    while (slots[slot] >= 0 && states[slots[slot]] !== state)
      slot = (slot + 1) & (slots.length - 1);
    return slot;
  };
  for (let index = 0; index < states.length; index++) slots[slotOf(states[index])] = index;
  return (state) => slots[slotOf(state)];
}

export function hasComplexCoefficients(operator: OperatorSum): boolean {
  return operator.terms.some(({ coefficient }) => coefficient.im !== 0);
}

/** Terms that flip the same modes add to the same matrix element. */
function groupByFlip(operator: OperatorSum): FockTerm[][] {
  const groups = new Map<number, FockTerm[]>();
  for (const term of operator.terms.map(toFockTerm)) {
    groups.set(term.flipped, [...(groups.get(term.flipped) ?? []), term]);
  }
  return [...groups.values()];
}

function countElements(groups: readonly FockTerm[][], rowStates: ArrayLike<number>): number {
  let count = 0;
  for (const group of groups) {
    for (let row = 0; row < rowStates.length; row++) {
      const source = rowStates[row] ^ group[0].flipped;
      let index = 0;
      while (index < group.length && (source & group[index].touched) !== group[index].required) {
        index++;
      }
      if (index < group.length) count++;
    }
  }
  return count;
}

/** ⟨rowStates[r]| operator |columnStates[c]⟩. It is complex if asked, or if the operator is. */
export function sparseOperatorMatrix(
  operator: OperatorSum,
  rowStates: ArrayLike<number>,
  columnStates: ArrayLike<number>,
  forceComplex = false,
): SparseMatrix {
  const isComplex = forceComplex || hasComplexCoefficients(operator);
  const width = isComplex ? 2 : 1;
  const groups = groupByFlip(operator);
  const columnOf = stateFinder(columnStates);
  const rowStarts = new Int32Array(rowStates.length + 1);
  const columnIndices = new Int32Array(countElements(groups, rowStates));
  const values = new Float64Array(width * columnIndices.length);
  let count = 0;
  for (let row = 0; row < rowStates.length; row++) {
    for (const group of groups) {
      const source = rowStates[row] ^ group[0].flipped;
      let re = 0;
      let im = 0;
      for (const term of group) {
        const sign = termSign(term, source);
        re += sign * term.coefficient.re;
        im += sign * term.coefficient.im;
      }
      const column = re === 0 && im === 0 ? -1 : columnOf(source);
      if (column < 0) continue;
      columnIndices[count] = column;
      values[width * count] = re;
      if (isComplex) values[2 * count + 1] = im;
      count++;
    }
    rowStarts[row + 1] = count;
  }
  return {
    rows: rowStates.length,
    columns: columnStates.length,
    isComplex,
    rowStarts,
    columnIndices: columnIndices.subarray(0, count),
    values: values.subarray(0, width * count),
  };
}

/** The dense form of `sparseOperatorMatrix`. */
export function operatorMatrix(
  operator: OperatorSum,
  rowStates: ArrayLike<number>,
  columnStates: ArrayLike<number>,
  forceComplex = false,
): Matrix {
  return sparseToDense(sparseOperatorMatrix(operator, rowStates, columnStates, forceComplex));
}
