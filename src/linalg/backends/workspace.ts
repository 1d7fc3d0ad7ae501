import "../../runtime/fit-addresses.js";
import { ForkdmftError } from "../../runtime/errors.js";
import type { Workspace } from "./backend.js";

const DOUBLES_PER_PAGE = 8192;
const INITIAL_PAGES = 512;
/** One page short of 4 GB, so that no pointer past the end of an array wraps around. */
const MAXIMUM_PAGES = 65535;
/** The lowest addresses belong to the kernels: see `assembly/reserved.ts`. */
export const RESERVED_DOUBLES = 8 * DOUBLES_PER_PAGE;

/** The kernels of one thread need more memory than WebAssembly or the machine can give. */
export class WorkspaceLimitError extends ForkdmftError {
  override name = "WorkspaceLimitError";

  constructor(doubles: number, cause: string) {
    const gigabytes = ((8 * doubles) / 2 ** 30).toFixed(2);
    super(
      `The numerical kernels need ${gigabytes} GB of working memory in one thread, but ${cause}. ` +
        "Lower the bond dimension, the accuracy or the size of the problem.",
    );
  }
}

/** A memory that helper threads can work in too. It takes 4 GB of addresses from the start. */
export function sharedMemory(): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: INITIAL_PAGES, maximum: MAXIMUM_PAGES, shared: true });
}

/** A workspace in WebAssembly memory. Untouched pages take no physical memory. */
export class WasmWorkspace implements Workspace {
  readonly memory: WebAssembly.Memory;
  doubles: Float64Array<ArrayBuffer>;
  integers: Int32Array<ArrayBuffer>;
  /** Where the room that the kernels reserve begins. */
  reserved = 0;
  top = RESERVED_DOUBLES;

  /** @param memory or its pages of 64 kB at the start; a short-lived workspace should start small */
  constructor(memory: WebAssembly.Memory | number = INITIAL_PAGES) {
    this.memory =
      typeof memory === "number"
        ? new WebAssembly.Memory({ initial: memory, maximum: MAXIMUM_PAGES })
        : memory;
    this.doubles = new Float64Array(this.memory.buffer);
    this.integers = new Int32Array(this.memory.buffer);
  }

  get isShared(): boolean {
    return this.memory.buffer instanceof SharedArrayBuffer;
  }

  /**
   * Confines a helper thread to its room in a shared memory.
   * @param end up to which it must see the memory, which another thread may have grown
   */
  moveInto(room: number, end: number): void {
    this.reserved = room;
    this.top = room + RESERVED_DOUBLES;
    if (end <= this.doubles.length) return;
    this.memory.grow(0);
    this.renewViews();
  }

  allocate(count: number): number {
    const address = this.scratch(count);
    this.top = address + Math.ceil(count);
    return address;
  }

  /** Like `allocate`, but leaves `top` alone: the space lasts until the next allocation. */
  scratch(count: number): number {
    if (!(count >= 0)) throw new RangeError(`Cannot allocate ${count} doubles`);
    const address = this.top + (this.top & 1);
    if (address + count > this.doubles.length) this.grow(address + count);
    return address;
  }

  private grow(doubles: number): void {
    const pages = this.doubles.length / DOUBLES_PER_PAGE;
    const needed = Math.ceil(doubles / DOUBLES_PER_PAGE);
    if (needed > MAXIMUM_PAGES) throw new WorkspaceLimitError(doubles, "the limit is 4 GB");
    try {
      this.memory.grow(Math.min(Math.max(needed, Math.ceil(1.5 * pages)), MAXIMUM_PAGES) - pages);
    } catch {
      throw new WorkspaceLimitError(doubles, "the system or its ulimit -v refused it");
    }
    this.renewViews();
  }

  private renewViews(): void {
    this.doubles = new Float64Array(this.memory.buffer);
    this.integers = new Int32Array(this.memory.buffer);
  }
}
