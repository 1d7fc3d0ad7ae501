import { DisjointSets } from "../linalg/components.js";
import { forEachEntry } from "../linalg/sparse/builder.js";
import { largestCoefficient } from "../models/algebra.js";
import { sparseOperatorMatrix } from "../models/fock.js";
import type { OperatorSum } from "../models/operator-sum.js";
import { InputError } from "../runtime/errors.js";

/**
 * Blocks of Fock states such that H_loc is block diagonal, and each c and c† takes a block into
 * at most one other.
 */
export interface Partition {
  readonly modes: number;
  /** The ascending states of block b are those from `starts[b]` up to `starts[b + 1]`. */
  readonly states: Int32Array;
  readonly starts: Int32Array;
  /** At 2 · (modes · block + mode), the block that c leads to, or −1; one further, that of c†. */
  readonly targets: Int32Array;
}

export function blockCount(partition: Partition): number {
  return partition.starts.length - 1;
}

export function blockStates({ states, starts }: Partition, block: number): Int32Array {
  return states.subarray(starts[block], starts[block + 1]);
}

export function blockDimensions({ starts }: Partition): Int32Array {
  return starts.subarray(1).map((end, block) => end - starts[block]);
}

/** Elements below this fraction of the largest coefficient are left over from cancellations. */
const ROUND_OFF = 1e-13;

function forEachElement(
  operator: OperatorSum,
  modes: number,
  visit: (row: number, column: number, realPart: number) => void,
): void {
  const all = new Int32Array(2 ** modes).map((_, state) => state);

  const largest = largestCoefficient(operator.terms);
  forEachEntry(sparseOperatorMatrix(operator, all, all), (row, column, re, im) => {
    if (Math.hypot(re, im) > ROUND_OFF * largest) visit(row, column, re);
  });
}

/** Merges blocks until no ladder operator takes one block into two (Seth et al. 2016, §4.2). */
function closeUnderLadders(sets: DisjointSets, modes: number): void {
  const images = new Int32Array(2 ** modes);
  for (let merged = true; merged; ) {
    merged = false;
    for (let code = 0; code < 2 * modes; code++) {
      const bit = 1 << (code >> 1);
      const required = code & 1 ? 0 : bit;
      images.fill(-1);
      for (let state = 0; state < images.length; state++) {
        if ((state & bit) !== required) continue;
        const block = sets.find(state);
        if (images[block] < 0) images[block] = state ^ bit;
        else if (sets.join(images[block], state ^ bit)) merged = true;
      }
    }
  }
}

function joinEqualQuantumNumbers(
  sets: DisjointSets,
  modes: number,
  quantumNumbers: readonly OperatorSum[],
): void {
  const labels = Array.from({ length: 2 ** modes }, () => "");
  for (const [index, operator] of quantumNumbers.entries()) {
    forEachElement(operator, modes, (row, column, value) => {
      if (row !== column) {
        const remedy = "Build it from occupation numbers, or leave the partition automatic";
        throw new InputError(`solver.quantum_numbers[${index}]`, "is not diagonal", remedy);
      }
      labels[row] += `${index}:${value.toPrecision(9)} `;
    });
  }
  const firstWith = new Map<string, number>();
  for (const [state, label] of labels.entries()) {
    if (!firstWith.has(label)) firstWith.set(label, state);
    sets.join(firstWith.get(label) ?? state, state);
  }
}

function listBlocks(sets: DisjointSets, modes: number): Partition {
  const blockOf = new Int32Array(2 ** modes);
  const members: number[][] = [];
  for (let state = 0; state < blockOf.length; state++) {
    const root = sets.find(state);
    blockOf[state] = root === state ? members.push([]) - 1 : blockOf[root];
    members[blockOf[state]].push(state);
  }
  const starts = new Int32Array(members.length + 1);
  for (const [block, { length }] of members.entries()) starts[block + 1] = starts[block] + length;
  const targets = new Int32Array(2 * modes * members.length).fill(-1);
  for (const [state, block] of blockOf.entries()) {
    for (let mode = 0; mode < modes; mode++) {
      const creates = 1 - ((state >> mode) & 1);
      targets[2 * (modes * block + mode) + creates] = blockOf[state ^ (1 << mode)];
    }
  }
  return { modes, states: Int32Array.from(members.flat()), starts, targets };
}

/** The finest partition, or the one by `quantumNumbers` if they are given. */
export function partitionFockSpace(
  hamiltonian: OperatorSum,
  modes: number,
  quantumNumbers?: readonly OperatorSum[],
): Partition {
  const sets = new DisjointSets(2 ** modes);
  if (quantumNumbers) joinEqualQuantumNumbers(sets, modes, quantumNumbers);
  forEachElement(hamiltonian, modes, (row, column) => {
    if (!sets.join(row, column) || !quantumNumbers) return;
    const remedy = "Remove the one at fault, or leave the partition automatic";
    throw new InputError("solver.quantum_numbers", "are not conserved by the impurity", remedy);
  });
  closeUnderLadders(sets, modes);
  return listBlocks(sets, modes);
}
