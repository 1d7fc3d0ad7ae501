import type { Backend, Workspace } from "../backend.js";
import { INSTRUCTION_LENGTH } from "../program.js";
import type { WasmBackend } from "../wasm-backend.js";
import { FACTOR_ADDRESS } from "../wasm-module.js";
import { type Contraction, contractionsOf, productSize, readOperation } from "./contraction.js";
import type { Device } from "./device.js";
import { type DeviceCounts, DeviceProducts } from "./device-products.js";
import { type Access, footprint, interfere } from "./footprint.js";

/** Contractions wait for others of their shape until there are this many, or this many doubles. */
const MOST_WAITING = 64;
const MOST_WAITING_DOUBLES = 2 ** 22;

/** TensorFlow.js for large contractions, and a CPU back end for everything else. */
export class TfjsBackend implements Backend {
  readonly name = "tfjs";
  readonly workspace: Workspace;
  readonly qr: Backend["qr"];
  readonly svd: Backend["svd"];
  readonly eigh: Backend["eigh"];
  readonly lu: Backend["lu"];
  readonly luSolve: Backend["luSolve"];
  readonly dot: Backend["dot"];
  readonly axpy: Backend["axpy"];
  readonly scale: Backend["scale"];
  private readonly products: DeviceProducts;

  /** @param smallestSize the `productSize`, at least 1, from which the device takes over */
  constructor(
    private readonly cpu: WasmBackend,
    readonly device: Device,
    readonly smallestSize: number,
  ) {
    this.products = new DeviceProducts(device.tf);
    this.workspace = cpu.workspace;
    this.qr = cpu.qr.bind(cpu);
    this.svd = cpu.svd.bind(cpu);
    this.eigh = cpu.eigh.bind(cpu);
    this.lu = cpu.lu.bind(cpu);
    this.luSolve = cpu.luSolve.bind(cpu);
    this.dot = cpu.dot.bind(cpu);
    this.axpy = cpu.axpy.bind(cpu);
    this.scale = cpu.scale.bind(cpu);
  }

  get detail(): string {
    const { device, cpu, smallestSize } = this;
    return Number.isFinite(smallestSize)
      ? `products from size ${smallestSize} run on ${device.description}, the rest on ${cpu.name}`
      : `${device.description} was slower than ${cpu.name} at every size tried, and gets no work unless FORKDMFT_TFJS_SIZE is set`;
  }

  get counts(): DeviceCounts {
    return { ...this.products.counts };
  }

  run(isComplex: boolean, program: number, count: number, base: number): void {
    if (this.hasLargeProduct(program, count)) {
      try {
        this.runWithDevice(isComplex, program, count, base);
      } finally {
        this.products.releaseUnused();
      }
    } else {
      this.cpu.run(isComplex, program, count, base);
    }
  }

  /** Frees the matrices of the last program, which are kept on the device for its next replay. */
  release(): void {
    this.products.releaseUnused();
  }

  private hasLargeProduct(program: number, count: number): boolean {
    if (!Number.isFinite(this.smallestSize)) return false;
    for (let index = 0; index < count; index++) {
      const operation = readOperation(
        this.workspace,
        2 * program + INSTRUCTION_LENGTH * index,
        0,
        1,
      );
      if (productSize(operation) >= this.smallestSize) return true;
    }
    return false;
  }

  /** Large contractions are put off until an instruction depends on them, and then run together. */
  private runWithDevice(isComplex: boolean, program: number, count: number, base: number): void {
    const { workspace, cpu } = this;
    const width = isComplex ? 2 : 1;
    let waiting: Contraction[] = [];
    let reserved: Access[] = [];
    let next = 0;
    const catchUp = (end: number): void => {
      cpu.runRange(isComplex, program, next, end, base);
      next = end;
    };
    const flush = (): void => {
      this.products.contract(workspace.doubles, waiting, width);
      waiting = [];
      reserved = [];
    };

    for (let index = 0; index < count; index++) {
      const at = 2 * program + INSTRUCTION_LENGTH * index;
      const operation = readOperation(workspace, at, base, width);
      const accesses = footprint(operation, width);
      if (interfere(reserved, accesses)) {
        catchUp(index);
        flush();
      }
      if (productSize(operation) < this.smallestSize) continue;
      catchUp(index);
      next++;
      const [re, im] = workspace.doubles.subarray(FACTOR_ADDRESS, FACTOR_ADDRESS + 2);
      waiting.push(...contractionsOf(operation, { re, im }, width));
      reserved.push(...accesses);
      const doubles = reserved.reduce((sum, { start, end }) => sum + end - start, 0);
      if (waiting.length >= MOST_WAITING || doubles >= MOST_WAITING_DOUBLES) flush();
    }
    catchUp(count);
    flush();
  }
}
