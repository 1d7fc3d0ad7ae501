import { instantiateKernels } from "../../linalg/backends/wasm-module.js";
import { WasmWorkspace } from "../../linalg/backends/workspace.js";
import type { Atom } from "../atom.js";
import { SIMD_PADDING } from "../simd-storage.js";
import { EigenPropagator } from "./eigen-propagator.js";
import type { LadderMatrices } from "./ladder-matrices.js";
import type { Step } from "./trace.js";

/** The export of `assembly/propagate.ts`. */
interface PropagateKernel {
  propagate(
    rows: number,
    length: number,
    columns: number,
    matrix: number,
    decays: number,
    x: number,
    y: number,
  ): number;
}

/** The multiplications of a step for which the kernel is fastest. Larger steps go to the back end. */
const KERNEL_RANGE = { from: 8, to: 32 ** 3 };
/** Enough for five Kanamori orbitals. Once a memory has grown, V8 checks every access to any typed array of the thread. */
const FIRST_PAGES = 96;

/** Keeps its slots, and copies of the ladder matrices, in a WebAssembly memory, where SIMD code works on them. */
class SimdPropagator extends EigenPropagator {
  private readonly workspace = new WasmWorkspace(FIRST_PAGES);
  private readonly kernel = instantiateKernels(this.workspace) as unknown as PropagateKernel;
  private readonly decayAddress = this.workspace.allocate(this.longest);
  private readonly slotAddress = this.workspace.allocate(0);
  private slotRoom = 0;
  /** Of each transition, or 0. The matrices lie behind the slots. */
  private readonly matrixAddresses = new Int32Array(this.targets.length);

  protected override reserveSlots(slots: number): void {
    this.stride += SIMD_PADDING;
    if (slots * this.stride <= this.slotRoom) return;
    this.slotRoom = 2 * slots * this.stride;
    this.matrixAddresses.fill(0);
    this.workspace.top = this.slotAddress;
    this.allocate(this.slotRoom);
  }

  override advance(source: number, target: number, step: Step): void {
    const transition = step.block * this.ladderCount + step.ladder;
    const length = this.lengths[step.block];
    const rows = this.lengths[this.targets[transition]];
    const { columns, stride, decays, decayAddress, slotAddress } = this;
    const work = rows * length * columns;
    if (work < KERNEL_RANGE.from || work > KERNEL_RANGE.to) {
      super.advance(source, target, step);
      return;
    }
    const matrix = this.matrixAddresses[transition] || this.copyMatrix(transition, rows, length);
    const { doubles } = this.workspace;
    this.setDecays(step);
    for (let k = 0; k < length; k++) doubles[decayAddress + k] = decays[k >> (this.width - 1)];
    const x = slotAddress + source * stride;
    const y = slotAddress + target * stride;
    step.squaredNorm = this.kernel.propagate(rows, length, columns, matrix, decayAddress, x, y);
  }

  /** Transposed and padded, as the kernel reads it. */
  private copyMatrix(transition: number, rows: number, length: number): number {
    const start = this.ladders.startOf(transition);
    const padded = SIMD_PADDING * Math.ceil(rows / SIMD_PADDING);
    const address = this.allocate(length * padded);
    const { doubles } = this.workspace;
    for (let k = 0; k < length; k++) {
      for (let row = 0; row < padded; row++)
        doubles[address + k * padded + row] =
          row < rows ? this.ladders.data[start + row * length + k] : 0;
    }
    this.matrixAddresses[transition] = address;
    return address;
  }

  /** The memory may grow, which calls for a new view of the slots. */
  private allocate(count: number): number {
    const address = this.workspace.allocate(count);
    this.data = this.workspace.doubles.subarray(this.slotAddress, this.slotAddress + this.slotRoom);
    return address;
  }
}

/** The faster propagator in the eigenbasis for this atom. */
export function eigenPropagator(atom: Atom, ladders: LadderMatrices): EigenPropagator {
  const isSmall = atom.dimensions.every(
    (dimension) => dimension * (atom.isComplex ? 2 : 1) < SIMD_PADDING,
  );
  return isSmall ? new EigenPropagator(atom, ladders) : new SimdPropagator(atom, ladders);
}
