// Instructions are recorded here, as a stack shared by nested programs.

import type { Workspace } from "../linalg/backends/backend.js";
import { INSTRUCTION_LENGTH } from "../linalg/backends/program.js";

const DOUBLES = INSTRUCTION_LENGTH / 2;

class InstructionStack {
  /** Assign an earlier value to drop what was recorded since. */
  count = 0;
  private doubles = new Float64Array(DOUBLES << 13);
  private integers = new Int32Array(this.doubles.buffer);

  /** The fields are those of `program.ts`. */
  push(
    code: number,
    left: number,
    right: number,
    rows: number,
    columns: number,
    matrix: number,
    x: number,
    y: number,
    weight: number,
  ): void {
    const at = this.count++ * INSTRUCTION_LENGTH;
    if (at === this.integers.length) this.grow();
    const { integers } = this;
    integers[at] = code;
    integers[at + 1] = left;
    integers[at + 2] = right;
    integers[at + 3] = rows;
    integers[at + 4] = columns;
    integers[at + 5] = matrix;
    integers[at + 6] = x;
    integers[at + 7] = y;
    this.doubles[this.count * DOUBLES - 1] = weight;
  }

  private grow(): void {
    const larger = new Int32Array(2 * this.integers.length);
    larger.set(this.integers);
    this.integers = larger;
    this.doubles = new Float64Array(larger.buffer);
  }

  /** Moves the instructions from `start` on into the workspace, and returns their address. */
  moveTo(workspace: Workspace, start: number): number {
    const address = workspace.allocate((this.count - start) * DOUBLES);
    const moved = this.integers.subarray(
      start * INSTRUCTION_LENGTH,
      this.count * INSTRUCTION_LENGTH,
    );
    workspace.integers.set(moved, 2 * address);
    this.count = start;
    return address;
  }
}

export const instructions = new InstructionStack();
