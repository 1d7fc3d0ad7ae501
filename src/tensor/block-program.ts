import type { Backend } from "../linalg/backends/backend.js";
import { Instruction } from "../linalg/backends/program.js";
import { currentBackend } from "../linalg/backends/selection.js";
import type { Complex } from "../linalg/complex.js";
import { type Operand, recordBlockPairs } from "./block-pairs.js";
import { instructions } from "./instruction-stack.js";
import { type Layout, matrixLayout } from "./layout.js";
import type { Spins } from "./symmetry.js";
import { type Tensor, widthOf, zeroTensor } from "./tensor.js";

/** A tensor in the back end's workspace. */
export interface Slot {
  readonly layout: Layout;
  /** In doubles. */
  readonly address: number;
}

/** c += a b, for row-major matrices that start at these elements. */
export type BlockProduct = Readonly<Record<"rows" | "inner" | "columns" | "a" | "b" | "c", number>>;

export const ONE: Complex = { re: 1, im: 0 };

/**
 * The layout of a block matrix applied to one leg of x.
 * @param spins to which the two are coupled, if both have some
 */
export function appliedLayout(matrix: Layout, leg: number, x: Layout, spins?: Spins): Layout {
  const { symmetry } = x;
  const added = symmetry.signed(x.directions[leg], matrix.charge);
  const charge = spins ? symmetry.coupled(x.charge, added, spins) : symmetry.add(x.charge, added);
  return x.withLeg(leg, matrix.legs[0], charge);
}

/** The layout of the block matrix that is left when all legs but one are contracted. */
export function overlapLayout(bra: Layout, ket: Layout, leg: number): Layout {
  const { symmetry } = ket;
  const shift = symmetry.signed(ket.directions[leg], symmetry.subtract(bra.charge, ket.charge));
  return matrixLayout(symmetry, bra.legs[leg], ket.legs[leg], shift);
}

/**
 * Plans a sequence of block operations, which then runs in one call to the back end, as often as
 * needed. No operation permutes its operands. Get one from `withProgram`.
 *
 * `withString` multiplies each block by the fermion parity of the legs before the one acted on:
 * the Jordan–Wigner string of an odd operator.
 *
 * With SU(2), `apply` couples the matrix and x to the charge of y, and the bra of `overlap` must have
 * no spin. `recoupling.ts` states the conventions.
 */
export class BlockProgram {
  readonly backend: Backend = currentBackend();
  /** log₂ of the doubles per element. */
  private readonly shift: number;
  private readonly start = instructions.count;
  /** The first instruction of each operation. */
  private stages: number[] = [];
  private readonly loaded = new Map<Tensor, Slot>();
  private readonly scratchAreas: { address: number; capacity: number }[] = [];
  private readonly spareArea = { address: 0, capacity: 0 };

  constructor(readonly isComplex: boolean) {
    this.shift = isComplex ? 1 : 0;
  }

  /** Uninitialised space for a tensor. */
  allocate(layout: Layout): Slot {
    return { layout, address: this.backend.workspace.allocate(layout.size << this.shift) };
  }

  /** Copies a tensor into the workspace, once. */
  load(tensor: Tensor): Slot {
    let slot = this.loaded.get(tensor);
    if (slot) return slot;
    slot = this.allocate(tensor.layout);
    const { doubles } = this.backend.workspace;
    if (tensor.isComplex === this.isComplex) {
      doubles.set(tensor.data, slot.address);
    } else if (this.isComplex) {
      for (let index = 0; index < tensor.data.length; index++) {
        doubles[slot.address + 2 * index] = tensor.data[index];
        doubles[slot.address + 2 * index + 1] = 0;
      }
    } else {
      throw new RangeError("A real program cannot load a complex tensor");
    }
    this.loaded.set(tensor, slot);
    return slot;
  }

  read({ layout, address }: Slot): Tensor {
    const tensor = zeroTensor(layout, this.isComplex);
    const { doubles } = this.backend.workspace;
    const { data } = tensor;
    if (data.length > 64) data.set(doubles.subarray(address, address + data.length));
    else for (let index = 0; index < data.length; index++) data[index] = doubles[address + index];
    return tensor;
  }

  /** A tensor that is zero at this point of the program. */
  zeros(layout: Layout): Slot {
    return this.clear(this.allocate(layout));
  }

  /** Like `zeros`, but it overwrites the last scratch tensor of the same `area`. */
  scratch(layout: Layout, area: number): Slot {
    const capacity = layout.size << this.shift;
    if (!(this.scratchAreas[area]?.capacity >= capacity)) {
      this.scratchAreas[area] = { address: this.backend.workspace.allocate(capacity), capacity };
    }
    return this.clear({ layout, address: this.scratchAreas[area].address });
  }

  private startOf({ address }: Slot): number {
    return address >> this.shift;
  }

  private beginStage(): void {
    this.stages.push(instructions.count - this.start);
  }

  private clear(slot: Slot): Slot {
    this.beginStage();
    instructions.push(Instruction.clear, slot.layout.size, 0, 0, 0, 0, 0, this.startOf(slot), 1);
    return slot;
  }

  private setFactor({ re, im }: Complex): void {
    const { workspace } = this.backend;
    const address = workspace.allocate(2);
    workspace.doubles[address] = re;
    workspace.doubles[address + 1] = im;
    this.beginStage();
    instructions.push(Instruction.setFactor, 0, 0, 0, 0, address >> this.shift, 0, 0, 1);
  }

  /** y += factor · x */
  add(x: Slot, y: Slot, factor: Complex = ONE): void {
    const isReal = factor.im === 0;
    if (!isReal) this.setFactor(factor);
    const [from, to] = [this.startOf(x), this.startOf(y)];
    this.beginStage();
    instructions.push(Instruction.add, x.layout.size, 0, 0, 0, 0, from, to, isReal ? factor.re : 1);
    if (!isReal) this.setFactor(ONE);
  }

  /** y[…i…] += factor Σ_j matrix[i, j] x[…j…] */
  apply(matrix: Slot, leg: number, x: Slot, y: Slot, factor = ONE, withString = false): void {
    this.pairBlocks(Instruction.apply, matrix, leg, x, y, factor, withString);
  }

  /** y[…j…] += factor Σ_i matrix[i, j] x[…i…] */
  applyTransposed(matrix: Slot, leg: number, x: Slot, y: Slot, factor = ONE): void {
    this.pairBlocks(Instruction.applyTransposed, matrix, leg, x, y, factor, false);
  }

  /** matrix[i, j] += factor Σ conj(bra[…i…]) ket[…j…] */
  overlap(matrix: Slot, leg: number, bra: Slot, ket: Slot, factor = ONE, withString = false): void {
    this.pairBlocks(Instruction.overlap, matrix, leg, bra, ket, factor, withString);
  }

  private readonly spare = (elements: number): number => {
    const area = this.spareArea;
    if (area.capacity < elements) {
      area.capacity = 2 * elements;
      area.address = this.backend.workspace.allocate(area.capacity << this.shift);
    }
    return area.address >> this.shift;
  };

  private operand(slot: Slot): Operand {
    return { layout: slot.layout, start: this.startOf(slot) };
  }

  private pairBlocks(
    code: number,
    matrix: Slot,
    leg: number,
    x: Slot,
    y: Slot,
    factor: Complex,
    withString: boolean,
  ): void {
    const isReal = factor.im === 0;
    if (!isReal) this.setFactor(factor);
    this.beginStage();
    recordBlockPairs({
      code,
      leg,
      matrix: this.operand(matrix),
      x: this.operand(x),
      y: this.operand(y),
      weight: isReal ? factor.re : 1,
      withString,
      spare: isReal ? this.spare : undefined,
    });
    if (!isReal) this.setFactor(ONE);
  }

  /** Adds ready-made products. Their addresses count from the starts of the three slots. */
  append(products: readonly BlockProduct[], a: Slot, b: Slot, c: Slot): void {
    const [inA, inB, inC] = [a, b, c].map((slot) => this.startOf(slot));
    this.beginStage();
    for (const at of products) {
      const { rows, inner, columns } = at;
      instructions.push(
        Instruction.apply,
        1,
        columns,
        rows,
        inner,
        inA + at.a,
        inB + at.b,
        inC + at.c,
        1,
      );
    }
  }

  /** Ends the operations recorded so far, and returns a function that runs them. */
  compile(): () => void {
    const { backend, isComplex, stages } = this;
    this.stages = [];
    const count = instructions.count - this.start;
    const address = instructions.moveTo(backend.workspace, this.start);
    return () => backend.run(isComplex, address, count, 0, stages);
  }

  /** Runs the operations recorded so far, once. */
  run(): void {
    this.compile()();
  }

  copy(from: Slot, to: Slot): void {
    const length = from.layout.size * widthOf(this.isComplex);
    this.backend.workspace.doubles.copyWithin(to.address, from.address, from.address + length);
  }
}

/** Lends a program to `use`, and releases its workspace afterwards. */
export function withProgram<Result>(
  isComplex: boolean,
  use: (program: BlockProgram) => Result,
): Result {
  const program = new BlockProgram(isComplex);
  const { workspace } = program.backend;
  const { top } = workspace;
  const start = instructions.count;
  try {
    return use(program);
  } finally {
    workspace.top = top;
    instructions.count = start;
  }
}
