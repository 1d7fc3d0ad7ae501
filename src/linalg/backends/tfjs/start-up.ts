// Tests a device, and finds the size from which it is worth using.
import { InputError, NumericalError } from "../../../runtime/errors.js";
import { Random } from "../../../runtime/random.js";
import type { Backend } from "../backend.js";
import { INSTRUCTION_LENGTH, Instruction, writeInstruction } from "../program.js";
import type { WasmBackend } from "../wasm-backend.js";
import { type Device, openDevice } from "./device.js";
import { TfjsBackend } from "./tfjs-backend.js";

const SELF_TEST_TOLERANCE = 1e-13;
/** Sums of these lengths have the widest slices that the exactness bound allows. */
const SELF_TEST_DEPTHS = [4, 16, 256, 1024];
const SELF_TEST_EDGE = 16;
const TRIAL_SIZES = [128, 256, 512, 1024, 2048];
/** The search ends at a product that takes this long, and this many times as long as on the CPU. */
const HOPELESS = { seconds: 0.1, ratio: 6 };

interface Trial {
  readonly product: Float64Array;
  /** Of the last replay, when the matrix is already on the device. */
  readonly seconds: number;
}

/** Multiplies an edge × depth by a depth × edge matrix, both made of the numbers from `next`. */
export function trialProduct(
  backend: Backend,
  { isComplex, edge, depth }: { isComplex: boolean; edge: number; depth: number },
  next: () => number,
  replays = 1,
): Trial {
  const { workspace } = backend;
  const { top } = workspace;
  const width = isComplex ? 2 : 1;
  const [factor, result] = [edge * depth, edge * edge];
  try {
    const program = workspace.allocate(INSTRUCTION_LENGTH);
    const base = workspace.allocate(width * (2 * factor + result));
    for (let at = 0; at < 2 * width * factor; at++) workspace.doubles[base + at] = next();
    const clear = [Instruction.clear, result, 0, 0, 0, 0, 0, 2 * factor];
    const apply = [Instruction.applyTransposed, edge, 1, depth, edge, 0, factor, 2 * factor];
    writeInstruction(workspace, program, clear);
    writeInstruction(workspace, program + INSTRUCTION_LENGTH / 2, apply);
    let seconds = 0;
    for (let replay = 0; replay < replays; replay++) {
      const start = performance.now();
      backend.run(isComplex, program, 2, base);
      seconds = (performance.now() - start) / 1000;
    }
    const first = base + 2 * width * factor;
    return { product: workspace.doubles.slice(first, first + width * result), seconds };
  } finally {
    workspace.top = top;
  }
}

/** Throws unless products on the device have double accuracy. */
export function requireAccuracy(cpu: WasmBackend, device: Device): void {
  const candidate = new TfjsBackend(cpu, device, 1);
  try {
    for (const depth of SELF_TEST_DEPTHS) {
      const [actual, expected] = [candidate, cpu].map((backend) => {
        const random = new Random(depth);
        // Numbers of one sign, just below a power of two, make the largest sums of slices.
        const shape = { isComplex: false, edge: SELF_TEST_EDGE, depth };
        return trialProduct(backend, shape, () => 1 - random.uniform() / 4).product;
      });
      const error = Math.max(...actual.map((value, at) => Math.abs(value / expected[at] - 1)));
      if (error <= SELF_TEST_TOLERANCE) continue;
      throw new NumericalError(
        `a product in the self-test is off by ${error.toExponential(1)}, and ${SELF_TEST_TOLERANCE} is allowed`,
      );
    }
  } finally {
    candidate.release();
  }
}

/** The first trial size at which the device beats the CPU, or infinity. */
function measureSmallestSize(cpu: WasmBackend, device: Device): number {
  const candidate = new TfjsBackend(cpu, device, 1);
  const random = new Random(1);
  for (const size of TRIAL_SIZES) {
    const shape = { isComplex: true, edge: size, depth: size };
    const [onDevice, onCpu] = [candidate, cpu].map(
      (backend) => trialProduct(backend, shape, () => random.uniform() - 0.5, 2).seconds,
    );
    candidate.release();
    if (onDevice < onCpu) return size;
    if (onDevice > Math.max(HOPELESS.seconds, HOPELESS.ratio * onCpu)) break;
  }
  return Number.POSITIVE_INFINITY;
}

function chosenSmallestSize(): number | undefined {
  const text = process.env.FORKDMFT_TFJS_SIZE;
  if (!text) return undefined;
  if (Number(text) >= 1) return Number(text);
  const remedy = "Give a matrix size of at least 1, or unset it to have the size measured";
  throw new InputError("FORKDMFT_TFJS_SIZE", `is "${text}"`, remedy);
}

/** The `tfjs` back end on the best installed package, with `cpu` for all other work. */
export async function startTfjsBackend(
  cpu: WasmBackend,
  smallestSize = chosenSmallestSize(),
): Promise<TfjsBackend> {
  const device = await openDevice((opened) => requireAccuracy(cpu, opened));
  return new TfjsBackend(cpu, device, smallestSize ?? measureSmallestSize(cpu, device));
}
