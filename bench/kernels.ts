// The dense kernels of each back end: programs against plain JavaScript loops, and factorisations
// against the WebAssembly ones. The crossings set the thresholds in `blas-backend.ts`.
import type { Backend } from "../src/linalg/backends/backend.js";
import {
  INSTRUCTION_LENGTH,
  Instruction,
  writeInstruction,
} from "../src/linalg/backends/program.js";
import { selectBackend } from "../src/linalg/backends/selection.js";
import { Random } from "../src/runtime/random.js";
import type { Measurement } from "./benchmark.js";

type Shape = readonly [left: number, right: number, rows: number, columns: number];

const SECONDS_PER_CASE = 0.15;
/** Doubles for each operand: a complex 512 × 512 matrix. */
const SLOT = 2 ** 19;
const TOLERANCE = 1e-12;

/** The time of one call, from the fastest of several batches. */
function fastest(work: () => void): number {
  const deadline = performance.now() + 1000 * SECONDS_PER_CASE;
  let best = Number.POSITIVE_INFINITY;
  let calls = 1;
  for (let round = 0; round < 2 || performance.now() < deadline; round++) {
    const start = performance.now();
    for (let call = 0; call < calls; call++) work();
    const milliseconds = performance.now() - start;
    best = Math.min(best, milliseconds / 1000 / calls);
    if (milliseconds < 1) calls *= 2;
  }
  return best;
}

/** y[l, i, r] += Σ_j matrix[i, j] x[l, j, r], with the three operands in consecutive slots. */
function plainApply(isComplex: boolean, shape: Shape, memory: Float64Array): void {
  const [left, right, rows, columns] = shape;
  const width = isComplex ? 2 : 1;
  for (let line = 0; line < left * rows; line++) {
    const outer = Math.floor(line / rows);
    for (let column = 0; column < columns; column++) {
      const entry = width * ((line - outer * rows) * columns + column);
      const re = memory[entry];
      const im = memory[entry + 1];
      let x = SLOT + width * (outer * columns + column) * right;
      let y = 2 * SLOT + width * line * right;
      for (let inner = 0; inner < right; inner++, x += width, y += width) {
        memory[y] += isComplex ? re * memory[x] - im * memory[x + 1] : re * memory[x];
        if (isComplex) memory[y + 1] += re * memory[x + 1] + im * memory[x];
      }
    }
  }
}

function relativeError(actual: Float64Array, expected: Float64Array): number {
  const largest = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const errors = expected.map((value, index) => Math.abs(value - actual[index]));
  return errors.reduce((most, error) => Math.max(most, error), 0) / largest;
}

/** Block shapes as in a tensor network: often the first or last leg, or a 1 × 1 matrix. */
function mixedShapes(largest: number): Shape[] {
  const random = new Random(largest);
  const extent = (isTrivial: boolean): number => (isTrivial ? 1 : 1 + random.integer(largest));
  return Array.from({ length: 5000 }, () => {
    const kind = random.integer(4);
    return [extent(kind === 0), extent(kind === 1), extent(kind === 2), extent(kind === 2)];
  });
}

/** Random operands in the workspace, and the back ends to try on them. */
class Cases {
  private readonly input: Float64Array;
  private readonly base: number;

  constructor(
    private readonly backends: readonly Backend[],
    private readonly isComplex: boolean,
  ) {
    const random = new Random(1);
    this.input = Float64Array.from({ length: 3 * SLOT }, () => random.uniform() - 0.5);
    this.base = backends[0].workspace.allocate(4 * SLOT);
  }

  private name(label: string, backend: Backend): string {
    return `${this.isComplex ? "complex" : "real"} ${label}, ${backend.name}`;
  }

  *program(label: string, shapes: readonly Shape[]): Iterable<Measurement> {
    const { isComplex, base, input } = this;
    const memory = input.slice();
    const plain = (): void => {
      for (const shape of shapes) plainApply(isComplex, shape, memory);
    };
    plain();
    const expected = memory.slice();
    const plainSeconds = fastest(plain);
    const products = shapes.reduce((sum, [l, r, m, n]) => sum + l * r * m * n, 0);
    const step = isComplex ? SLOT / 2 : SLOT;
    const program = base + 3 * SLOT;

    for (const backend of this.backends) {
      const { workspace } = backend;
      workspace.doubles.set(input, base);
      for (const [index, shape] of shapes.entries()) {
        const at = program + (INSTRUCTION_LENGTH / 2) * index;
        writeInstruction(workspace, at, [Instruction.apply, ...shape, 0, step, 2 * step]);
      }
      const run = (): void => backend.run(isComplex, program, shapes.length, base);
      run();
      const error = relativeError(workspace.doubles.subarray(base), expected);
      const seconds = fastest(run);
      const gigaflops = ((isComplex ? 8 : 2) * products) / seconds / 1e9;
      yield {
        name: this.name(label, backend),
        seconds,
        error,
        ratio: plainSeconds / seconds,
        note: `${gigaflops.toFixed(1)} GFLOP/s; ratio to plain loops`,
        pass: error < TOLERANCE,
      };
    }
  }

  *factorisation(
    kernel: "qr" | "svd" | "eigh",
    rows: number,
    columns: number,
  ): Iterable<Measurement> {
    const { isComplex, base } = this;
    const [a, values, first, second] = [0, 1, 2, 3].map((slot) => base + slot * SLOT);
    const matrix = this.input.subarray(0, rows * columns * (isComplex ? 2 : 1));
    let baseline: { seconds: number; result: Float64Array } | undefined;
    for (const backend of this.backends) {
      const { workspace } = backend;
      const seconds = fastest(() => {
        workspace.doubles.set(matrix, a);
        if (kernel === "qr") backend.qr(isComplex, rows, columns, a, first, values);
        else if (kernel === "svd") backend.svd(isComplex, rows, columns, a, first, values, second);
        else backend.eigh(isComplex, rows, a, values, first);
      });
      // The values, or the start of r, up to sign.
      const result = workspace.doubles
        .slice(values, values + Math.min(rows, columns))
        .map(Math.abs);
      const name = this.name(`${kernel} ${rows}×${columns}`, backend);
      const note = `${(1e6 * seconds).toFixed(1)} µs`;
      if (baseline) {
        const error = relativeError(result, baseline.result);
        const ratio = baseline.seconds / seconds;
        yield {
          name,
          seconds,
          error,
          ratio,
          note: `${note}; ratio to wasm`,
          pass: error < TOLERANCE,
        };
      } else {
        baseline = { seconds, result };
        yield { name, seconds, note };
      }
    }
  }
}

export default async function* kernels(): AsyncIterable<Measurement> {
  const backends = [...new Set([await selectBackend("wasm"), await selectBackend("auto")])];
  for (const isComplex of [true, false]) {
    const cases = new Cases(backends, isComplex);
    for (const size of [4, 8, 16]) yield* cases.program(`blocks up to ${size}`, mixedShapes(size));
    for (const size of [8, 16, 32, 128, 512]) {
      const shapes: Shape[] = Array(Math.ceil(1e5 / size ** 3)).fill([1, size, size, size]);
      yield* cases.program(`product ${size}×${size}`, shapes);
    }
    for (const [rows, columns] of [
      [6, 3],
      [20, 8],
      [300, 12],
      [12, 300],
      [60, 60],
      [200, 200],
    ]) {
      yield* cases.factorisation("qr", rows, columns);
      yield* cases.factorisation("svd", rows, columns);
    }
    for (const size of [8, 60, 200]) yield* cases.factorisation("eigh", size, size);
  }
}
