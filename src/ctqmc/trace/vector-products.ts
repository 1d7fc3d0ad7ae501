import type { Workspace } from "../../linalg/backends/backend.js";
import { INSTRUCTION_LENGTH, Instruction } from "../../linalg/backends/program.js";
import { currentBackend } from "../../linalg/backends/selection.js";

/** From this many multiplications on, the back end gains more than the copies cost. */
const LARGE_PRODUCT = 700;

function stage(workspace: Workspace, data: Float64Array, start: number, count: number): number {
  const address = workspace.allocate(count);
  const { doubles } = workspace;
  for (let at = 0; at < count; at++) doubles[address + at] = data[start + at];
  return address;
}

function runProduct(
  program: number,
  columns: number,
  rows: number,
  length: number,
  matrix: number,
  x: number,
  y: number,
): void {
  const backend = currentBackend();
  const { doubles, integers } = backend.workspace;
  doubles.fill(0, y, y + columns * rows);
  let at = 2 * program;
  integers[at++] = Instruction.apply;
  integers[at++] = columns;
  integers[at++] = 1;
  integers[at++] = rows;
  integers[at++] = length;
  integers[at++] = matrix;
  integers[at++] = x;
  integers[at] = y;
  doubles[program + INSTRUCTION_LENGTH / 2 - 1] = 1;
  backend.run(false, program, 1, 0);
}

/**
 * out[column][row] = Σ_k matrix[row][k] · vectors[column][k].
 * A small product works on 2 × 2 tiles; at an odd edge, the last row or column is computed twice.
 */
export function multiplyVectors(
  matrix: Float64Array,
  matrixStart: number,
  vectors: Float64Array,
  out: Float64Array,
  outStart: number,
  rows: number,
  length: number,
  columns: number,
): void {
  if (rows * length * columns >= LARGE_PRODUCT) {
    const { workspace } = currentBackend();
    const { top } = workspace;
    const program = workspace.allocate(INSTRUCTION_LENGTH / 2);
    const a = stage(workspace, matrix, matrixStart, rows * length);
    const x = stage(workspace, vectors, 0, columns * length);
    const y = workspace.allocate(columns * rows);
    runProduct(program, columns, rows, length, a, x, y);
    const { doubles } = workspace;
    for (let at = 0; at < columns * rows; at++) out[outStart + at] = doubles[y + at];
    workspace.top = top;
    return;
  }
  for (let column = 0; column < columns; column += 2) {
    const nextColumn = Math.min(column + 1, columns - 1);
    const x0 = column * length;
    const x1 = nextColumn * length;
    for (let row = 0; row < rows; row += 2) {
      const nextRow = Math.min(row + 1, rows - 1);
      const m0 = matrixStart + row * length;
      const m1 = matrixStart + nextRow * length;
      let y00 = 0;
      let y01 = 0;
      let y10 = 0;
      let y11 = 0;
      for (let k = 0; k < length; k++) {
        const upper = matrix[m0 + k];
        const lower = matrix[m1 + k];
        const left = vectors[x0 + k];
        const right = vectors[x1 + k];
        y00 += upper * left;
        y01 += lower * left;
        y10 += upper * right;
        y11 += lower * right;
      }
      out[outStart + column * rows + row] = y00;
      out[outStart + column * rows + nextRow] = y01;
      out[outStart + nextColumn * rows + row] = y10;
      out[outStart + nextColumn * rows + nextRow] = y11;
    }
  }
}
