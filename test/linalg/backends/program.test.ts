import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Instruction } from "../../../src/linalg/backends/program.js";
import { copyIn, copyOut, withBackend } from "../../../src/linalg/backends/staging.js";
import { Random } from "../../../src/runtime/random.js";
import { expectNear, randomMatrix, times } from "../matrices.js";
import { describeBackends, storeProgram } from "./backend-variants.js";

/** The definitions of `program.ts`, as plain loops. */
function interpret(isComplex, instructions, memory) {
  const re = (at) => memory[isComplex ? 2 * at : at];
  const im = (at) => (isComplex ? memory[2 * at + 1] : 0);
  let factor = [1, 0];
  for (const [code, left, right, rows, columns, matrix, x, y, weight = 1] of instructions) {
    const [alphaRe, alphaIm] = factor.map((part) => weight * part);
    const add = (at, aRe, aIm, b) => {
      const termRe = aRe * re(b) - aIm * im(b);
      const termIm = aRe * im(b) + aIm * re(b);
      memory[isComplex ? 2 * at : at] += alphaRe * termRe - alphaIm * termIm;
      if (isComplex) memory[2 * at + 1] += alphaRe * termIm + alphaIm * termRe;
    };
    const width = isComplex ? 2 : 1;
    if (code === Instruction.setFactor) factor = [re(matrix), im(matrix)];
    if (code === Instruction.clear) memory.fill(0, width * y, width * (y + left));
    if (code === Instruction.add) for (let n = 0; n < left; n++) add(y + n, 1, 0, x + n);
    if (code > Instruction.overlap) continue;
    for (let l = 0; l < left; l++) {
      for (let m = matrix; m < matrix + rows * columns; m++) {
        const i = (l * rows + Math.floor((m - matrix) / columns)) * right;
        const j = (l * columns + ((m - matrix) % columns)) * right;
        for (let r = 0; r < right; r++) {
          if (code === Instruction.apply) add(y + i + r, re(m), im(m), x + j + r);
          else if (code === Instruction.overlap) add(m, re(x + i + r), -im(x + i + r), y + j + r);
          else add(y + j + r, re(m), im(m), x + i + r);
        }
      }
    }
  }
}

/** Gives each [code, left, right, rows, columns, weight] its own operands, and compares all memory. */
function expectProgram(isComplex, shapes) {
  let length = 0;
  const instructions = shapes.map((shape) => {
    const [, left, right, rows, columns] = shape;
    const block = left * Math.max(1, right * rows, right * columns);
    const addresses = [rows * columns, block, block].map((size) => {
      length += size + 1;
      return length - size - 1;
    });
    return shape.toSpliced(5, 0, ...addresses);
  });
  const memory = randomMatrix(new Random(length), 1, length, isComplex);
  const actual = withBackend((backend) => {
    const { workspace } = backend;
    const program = storeProgram(workspace, instructions);
    const base = copyIn(workspace, memory);
    const top = workspace.top;
    backend.run(isComplex, program, instructions.length, base);
    expect(workspace.top).toBe(top);
    return copyOut(workspace, base, 1, length, isComplex);
  });
  interpret(isComplex, instructions, memory.data);
  expectNear(actual, memory, 2e-15);
}

describeBackends(() => {
  describe.each([false, true])("complex: %s", (isComplex) => {
    test("random programs of every instruction match plain loops", () => {
      const [code, weight] = [fc.nat(5), fc.constantFrom(1, -1, 0.3)];
      const extent = fc.oneof(fc.constant(1), fc.nat(9), fc.integer({ min: 2, max: 7 }));
      const shapes = fc.array(fc.tuple(code, extent, extent, extent, extent, weight), {
        maxLength: 20,
      });
      fc.assert(
        fc.property(shapes, (program) => expectProgram(isComplex, program)),
        { seed: 1, numRuns: 150 },
      );
    });

    test.each([
      [1, 45, 101, 203],
      [45, 1, 203, 101],
      [203, 1, 17, 43],
      [2, 203, 17, 43],
      [210, 2, 18, 35],
    ])(
      "large blocks [%i, %i, %i, %i] keep the factor of the small ones around them",
      (...shape) => {
        const { apply, applyTransposed, overlap, add, setFactor } = Instruction;
        expectProgram(isComplex, [
          [apply, ...shape],
          [setFactor, 0, 0, 0, 0],
          [applyTransposed, ...shape, -0.7],
          [add, 301, 0, 0, 0],
          [overlap, ...shape],
          [apply, 2, 2, 2, 2],
        ]);
      },
    );

    test.each([0, 1, 2, 7, 300])("dot, axpy and scale of length %i", (length) => {
      const width = isComplex ? 2 : 1;
      // x, y, the factor, the sum, and one element that must stay.
      const [y, factor, sum] = [length, 2 * length, 2 * length + 1];
      const memory = randomMatrix(new Random(length), 1, 2 * length + 3, isComplex);
      const actual = withBackend((backend) => {
        const { workspace } = backend;
        const base = copyIn(workspace, memory);
        const result = workspace.allocate(2);
        const [re, im] = memory.data.subarray(width * factor);
        backend.dot(isComplex, length, base, base + width * y, result);
        if (!isComplex) expect(workspace.doubles[result + 1]).toBe(0);
        workspace.doubles.copyWithin(base + width * sum, result, result + width);
        backend.axpy(isComplex, length, re, im, base, base + width * y);
        backend.scale(memory.data.length, 3, base);
        return copyOut(workspace, base, 1, memory.columns, isComplex);
      });
      const program = [
        [Instruction.clear, 1, 0, 0, 0, 0, 0, sum],
        [Instruction.overlap, 1, length, 1, 1, sum, 0, y],
        [Instruction.setFactor, 0, 0, 0, 0, factor, 0, 0],
        [Instruction.add, length, 0, 0, 0, 0, 0, y],
      ];
      interpret(isComplex, program, memory.data);
      expectNear(actual, times(3, memory), 2e-15);
    });
  });
});
