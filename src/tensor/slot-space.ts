import type { Complex } from "../linalg/complex.js";
import type { LinearMap, VectorSpace } from "../linalg/krylov/vector-space.js";
import type { BlockProgram, Slot } from "./block-program.js";
import { widthOf } from "./tensor.js";

/** Tensors in the workspace as Krylov vectors, so that a whole solve stays in the back end. */
export class SlotSpace implements VectorSpace<Slot> {
  private readonly dotAddress: number;

  constructor(private readonly program: BlockProgram) {
    this.dotAddress = program.backend.workspace.allocate(2);
  }

  dot(a: Slot, b: Slot): Complex {
    const { backend, isComplex } = this.program;
    backend.dot(isComplex, a.layout.size, a.address, b.address, this.dotAddress);
    const { doubles } = backend.workspace;
    return { re: doubles[this.dotAddress], im: isComplex ? doubles[this.dotAddress + 1] : 0 };
  }

  axpy({ re, im }: Complex, x: Slot, y: Slot): Slot {
    this.program.backend.axpy(this.program.isComplex, x.layout.size, re, im, x.address, y.address);
    return y;
  }

  scale(factor: number, x: Slot): Slot {
    this.program.backend.scale(x.layout.size * widthOf(this.program.isComplex), factor, x.address);
    return x;
  }

  zeroLike({ layout }: Slot): Slot {
    const slot = this.program.allocate(layout);
    const end = slot.address + layout.size * widthOf(this.program.isComplex);
    this.program.backend.workspace.doubles.fill(0, slot.address, end);
    return slot;
  }

  /** Compiles what the program has recorded, from `input` to `output`, into a linear map. */
  compileMap(input: Slot, output: Slot): LinearMap<Slot> {
    const { program } = this;
    const replay = program.compile();
    return (vector: Slot): Slot => {
      program.copy(vector, input);
      replay();
      const result = program.allocate(output.layout);
      program.copy(output, result);
      return result;
    };
  }
}
