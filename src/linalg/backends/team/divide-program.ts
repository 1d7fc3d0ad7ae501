// A program as tasks that several threads can run. All instructions of a stage that write to one block, or to one
// slice of it, form one task in their given order. So the result is the same bit for bit, however many threads there are.

import { sumOf } from "../../arrays.js";
import { type Slice, slicesOf } from "../product-slices.js";
import { INSTRUCTION_LENGTH, Instruction } from "../program.js";

/** The places of an instruction's integers. */
const Field = { code: 0, left: 1, right: 2, rows: 3, columns: 4, matrix: 5, x: 6, y: 7 } as const;

/** Work counts real multiplications, of which a core does 10 to 30 in a nanosecond. */
const WORK = {
  perInstruction: 300,
  perAddedDouble: 6,
  /** Far more than it takes to hand a task over. */
  ofTask: 100_000,
  /** About what it takes here to sort an instruction into its task. */
  perDividedInstruction: 8000,
  /** Far more than it takes to wake a thread. */
  ofProgram: 4_000_000,
};

export interface Task {
  /** Its first instruction, and their number. */
  readonly start: number;
  readonly count: number;
  /** It begins when so many tasks are done: those of the earlier stages. */
  readonly after: number;
  readonly slice?: Slice;
}

export interface DividedProgram {
  readonly instructions: Int32Array;
  readonly tasks: readonly Task[];
  /** The integers that count from the start of the spare room, which holds so many elements. */
  readonly spareFields: readonly number[];
  readonly spareElements: number;
  /** The elements in the largest slice x[l, :, :] of an overlap, which BLAS needs room to conjugate. */
  readonly largestSlice: number;
}

/** Instructions that must run in this order on one thread. */
interface Strand {
  instructions: Int32Array[];
  work: number;
  slice?: Slice;
}

function workOf(fields: Int32Array, at: number, isComplex: boolean): number {
  const width = isComplex ? 2 : 1;
  const left = fields[at + Field.left];
  if (fields[at] > Instruction.overlap)
    return WORK.perInstruction + WORK.perAddedDouble * width * left;
  const products =
    left * fields[at + Field.right] * fields[at + Field.rows] * fields[at + Field.columns];
  return WORK.perInstruction + width * width * products;
}

function strandOf(instructions: Int32Array[], isComplex: boolean): Strand {
  return { instructions, work: sumOf(instructions.map((each) => workOf(each, 0, isComplex))) };
}

/** Both ends of each piece are even, so that the kernels pair real numbers as they do in the whole. */
function piecesOfVector(instruction: Int32Array, isComplex: boolean): Strand[] {
  const length = instruction[Field.left];
  const pieces = Math.ceil(workOf(instruction, 0, isComplex) / WORK.ofTask);
  const step = 2 * Math.ceil(length / (2 * pieces));
  const strands: Strand[] = [];
  for (let first = 0; first < length; first += step) {
    const piece = instruction.slice();
    piece[Field.left] = Math.min(step, length - first);
    piece[Field.x] += first;
    piece[Field.y] += first;
    strands.push(strandOf([piece], isComplex));
  }
  return strands;
}

/** By the block that they write to. Those that pass one sum through spare room stay together too. */
function byTarget(stage: readonly Int32Array[], isComplex: boolean): Strand[] {
  const leaders = stage.map((_, index) => index);
  const leaderOf = (index: number): number => {
    let leader = index;
    while (leaders[leader] !== leader) leader = leaders[leader];
    leaders[index] = leader;
    return leader;
  };
  const firstWriters = new Map<number, number>();
  let spare = { address: -1, clearedBy: 0 };
  for (const [index, fields] of stage.entries()) {
    if (fields[Field.code] === Instruction.clear)
      spare = { address: fields[Field.y], clearedBy: index };
    const target = fields[fields[Field.code] === Instruction.overlap ? Field.matrix : Field.y];
    if (fields[Field.x] === spare.address || fields[Field.y] === spare.address)
      leaders[index] = spare.clearedBy;
    if (target === spare.address) continue;
    const first = firstWriters.get(target) ?? index;
    firstWriters.set(target, first);
    leaders[leaderOf(index)] = leaderOf(first);
  }
  const groups = new Map<number, Int32Array[]>();
  for (const [index, fields] of stage.entries()) {
    const group = groups.get(leaderOf(index)) ?? [];
    groups.set(leaderOf(index), group);
    group.push(fields);
  }
  return [...groups.values()].map((group) => strandOf(group, isComplex));
}

function inSlices(strand: Strand): Strand[] {
  const { instructions, work } = strand;
  if (instructions.some((fields) => fields[Field.code] > Instruction.applyTransposed))
    return [strand];
  const [fields] = instructions;
  const outputs = fields[fields[Field.code] === Instruction.apply ? Field.rows : Field.columns];
  const slices = slicesOf(fields[Field.left], outputs, fields[Field.right]);
  return slices?.map((slice) => ({ instructions, work: work / slices.length, slice })) ?? [strand];
}

/** The longest first, which evens out the ends of the threads, and the short ones joined. */
function joined(strands: Strand[]): Strand[] {
  const tasks: Strand[] = [];
  for (const strand of strands.sort((a, b) => b.work - a.work)) {
    const last = tasks.at(-1);
    if (last && last.work < WORK.ofTask && !last.slice && !strand.slice) {
      last.instructions = last.instructions.concat(strand.instructions);
      last.work += strand.work;
    } else tasks.push(strand);
  }
  return tasks;
}

class Divider {
  private readonly instructions: Int32Array[] = [];
  private readonly tasks: Task[] = [];
  private readonly spareFields: number[] = [];
  private spareElements = 0;
  private largestSlice = 0;
  /** The last `setFactor`, which each task repeats. */
  private factor?: Int32Array;

  constructor(private readonly isComplex: boolean) {}

  addStage(given: readonly Int32Array[]): void {
    const { isComplex } = this;
    if (given[0][Field.code] === Instruction.setFactor) {
      [this.factor] = given;
      return;
    }
    const isOnVector = given.length === 1 && given[0][Field.code] > Instruction.overlap;
    const strands = isOnVector
      ? piecesOfVector(given[0], isComplex)
      : byTarget(given, isComplex).flatMap(inSlices);
    const after = this.tasks.length;
    let spareEnd = 0;
    for (const { instructions, slice } of joined(strands)) {
      const start = this.instructions.length;
      if (this.factor) this.instructions.push(this.factor);
      if (isOnVector) this.instructions.push(...instructions);
      else spareEnd += this.addWithOwnSpare(instructions, spareEnd);
      this.tasks.push({ start, count: this.instructions.length - start, after, slice });
    }
    this.spareElements = Math.max(this.spareElements, spareEnd);
  }

  /** Returns how much spare room the instructions take, from `place` on. */
  private addWithOwnSpare(instructions: readonly Int32Array[], place: number): number {
    let [spare, room] = [-1, 0];
    for (const given of instructions) {
      if (given[Field.code] === Instruction.clear) {
        spare = given[Field.y];
        room = Math.max(room, given[Field.left]);
      } else if (given[Field.code] === Instruction.overlap) {
        this.largestSlice = Math.max(this.largestSlice, given[Field.rows] * given[Field.right]);
      }
      const field = [Field.x, Field.y].find((each) => given[each] === spare);
      if (field !== undefined)
        this.spareFields.push(this.instructions.length * INSTRUCTION_LENGTH + field);
      this.instructions.push(field === undefined ? given : given.with(field, place));
    }
    return room;
  }

  result(): DividedProgram {
    const { tasks, spareFields, spareElements, largestSlice } = this;
    const instructions = new Int32Array(this.instructions.length * INSTRUCTION_LENGTH);
    for (const [index, fields] of this.instructions.entries())
      instructions.set(fields, index * INSTRUCTION_LENGTH);
    return { instructions, tasks, spareFields, spareElements, largestSlice };
  }
}

/**
 * Nothing if the program is too small to gain, or its blocks are.
 * @param stages as `Backend.run` describes them
 */
export function divideProgram(
  program: Int32Array,
  stages: readonly number[],
  isComplex: boolean,
): DividedProgram | undefined {
  const count = program.length / INSTRUCTION_LENGTH;
  let work = 0;
  for (let at = 0; at < program.length; at += INSTRUCTION_LENGTH)
    work += workOf(program, at, isComplex);
  const ofDividing = WORK.perDividedInstruction * count + 2 * WORK.ofTask * stages.length;
  if (work < Math.max(WORK.ofProgram, ofDividing)) return undefined;

  const divider = new Divider(isComplex);
  for (const [index, start] of stages.entries()) {
    const stage: Int32Array[] = [];
    for (let at = start; at < (stages[index + 1] ?? count); at++)
      stage.push(program.subarray(at * INSTRUCTION_LENGTH, (at + 1) * INSTRUCTION_LENGTH));
    if (stage.length > 0) divider.addStage(stage);
  }
  return divider.result();
}
