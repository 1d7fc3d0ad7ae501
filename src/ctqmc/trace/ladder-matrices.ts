import { c, cDag, type OperatorSum } from "../../models/operator-sum.js";
import { type Atom, eigenbasisMatrix } from "../atom.js";
import { withRoom } from "../buffers.js";
import { CREATES } from "../configuration.js";

export function ladderOperator(ladder: number): OperatorSum {
  return ladder & CREATES ? cDag(ladder >> 1) : c(ladder >> 1);
}

/**
 * The row-major matrices of c and c† between the eigenstates of two blocks, each computed when it
 * is first needed. A complex entry a + ib is stored as the real block [[a, −b], [b, a]].
 */
export class LadderMatrices {
  data = new Float64Array(0);
  private used = 0;
  private readonly starts: Int32Array;

  constructor(private readonly atom: Atom) {
    this.starts = new Int32Array(atom.partition.targets.length).fill(-1);
  }

  /** Where the matrix of an entry of `Partition.targets` starts. This may replace `data`. */
  startOf(transition: number): number {
    const start = this.starts[transition];
    return start >= 0 ? start : this.compute(transition);
  }

  private compute(transition: number): number {
    const { modes, targets } = this.atom.partition;
    const block = Math.floor(transition / (2 * modes));
    const operator = ladderOperator(transition % (2 * modes));
    const matrix = eigenbasisMatrix(this.atom, operator, targets[transition], block);
    const start = this.used;
    this.used += (matrix.isComplex ? 2 : 1) * matrix.data.length;
    this.data = withRoom(this.data, this.used);
    this.starts[transition] = start;
    if (!matrix.isComplex) {
      this.data.set(matrix.data, start);
      return start;
    }
    const length = 2 * matrix.columns;
    for (let row = 0; row < matrix.rows; row++) {
      for (let at = 0; at < length; at += 2) {
        const [re, im] = matrix.data.subarray(row * length + at, row * length + at + 2);
        this.data.set([re, -im], start + 2 * row * length + at);
        this.data.set([im, re], start + (2 * row + 1) * length + at);
      }
    }
    return start;
  }
}
