import type { Backend } from "../linalg/backends/backend.js";
import { currentBackend } from "../linalg/backends/selection.js";
import { withBackend } from "../linalg/backends/staging.js";
import { type Layout, layoutOf } from "./layout.js";
import { type Leg, makeLeg, sectorOf } from "./leg.js";
import { type Matricization, matricize, type SectorMatrix } from "./matricization.js";
import type { Charge } from "./symmetry.js";
import { type Tensor, widthOf, zeroTensor } from "./tensor.js";
import { byDiscardedWeight, type Selection, type Truncation } from "./truncation.js";

/** x[… columns …] = Σ_i isometry[… i …] remainder[i, columns] */
export interface Split {
  /** Has a new leg in the place of the column legs, and orthonormal vectors along it. */
  readonly isometry: Tensor;
  /** For one column leg, a neutral block matrix. */
  readonly remainder: Tensor;
}

export interface TruncatedSplit extends Split {
  /** Those that were kept, sector after sector. That of a multiplet has the weight of all its members. */
  readonly singularValues: readonly number[];
  /** As a fraction of the squared norm. */
  readonly discardedWeight: number;
}

/** The factors of one sector matrix, in the workspace: left (rows × rank), right (rank × columns). */
interface Factors {
  readonly matrix: SectorMatrix;
  readonly charge: Charge;
  readonly multiplicity: number;
  readonly rank: number;
  readonly left: number;
  readonly right: number;
  /** Singular values; empty for QR. */
  readonly values: readonly number[];
}

/** The work of one factorisation: blocks go to dense matrices, and their factors to blocks. */
class Splitter {
  private readonly backend: Backend = currentBackend();
  private readonly plan: Matricization;
  private readonly width: number;

  constructor(
    private readonly tensor: Tensor,
    private readonly from: number,
    private readonly to: number,
  ) {
    this.plan = matricize(tensor.layout, from, to);
    this.width = widthOf(tensor.isComplex);
  }

  factorize(method: "qr" | "svd"): Factors[] {
    const { backend, width } = this;
    const { workspace } = backend;
    return this.plan.matrices.map((matrix) => {
      const { rows, columns, charge } = matrix;
      const rank = Math.min(rows, columns);
      const left = workspace.allocate(width * rows * rank);
      const right = workspace.allocate(width * rank * columns);
      const { top } = workspace;
      const dense = this.gather(matrix);
      const values: number[] = [];
      if (method === "qr") {
        backend.qr(this.tensor.isComplex, rows, columns, dense, left, right);
      } else {
        const address = workspace.allocate(rank);
        backend.svd(this.tensor.isComplex, rows, columns, dense, left, address, right);
        const { doubles } = workspace;
        for (let index = 0; index < rank; index++) values.push(doubles[address + index]);
      }
      workspace.top = top;
      const multiplicity = this.tensor.layout.symmetry.dimension(charge);
      return { matrix, charge, multiplicity, rank, left, right, values };
    });
  }

  private gather(matrix: SectorMatrix): number {
    const { plan, width } = this;
    const { data, layout } = this.tensor;
    const address = this.backend.workspace.allocate(width * matrix.rows * matrix.columns);
    const { doubles } = this.backend.workspace;
    const rowLength = width * matrix.columns;
    for (const block of matrix.blocks) {
      const right = plan.rights[block];
      let from = width * layout.offsets[block];
      for (let outer = 0; outer < plan.lefts[block]; outer++) {
        const rowStart = address + (plan.firstRows[block] + outer * right) * rowLength;
        for (let column = 0; column < plan.middles[block]; column++) {
          let to = rowStart + width * (plan.firstColumns[block] + column);
          for (let inner = 0; inner < right; inner++, from += width, to += rowLength) {
            doubles[to] = data[from];
            if (width === 2) doubles[to + 1] = data[from + 1];
          }
        }
      }
    }
    return address;
  }

  private layouts(leg: Leg): [isometry: Layout, remainder: Layout] {
    const { from, to } = this;
    const { symmetry, legs, directions, charge } = this.tensor.layout;
    const columnDirections = directions.slice(from, to).map((sign) => -sign * directions[from]);
    return [
      layoutOf(
        symmetry,
        legs.toSpliced(from, to - from, leg),
        directions.toSpliced(from + 1, to - from - 1),
        charge,
      ),
      layoutOf(symmetry, [leg, ...legs.slice(from, to)], [1, ...columnDirections]),
    ];
  }

  /** Builds both tensors from the first `counts` vectors of each sector. */
  assemble(factors: readonly Factors[], counts: readonly number[]): Split {
    const { from, to } = this;
    const { layout, isComplex } = this.tensor;
    const sizes = new Map<Charge, number>();
    for (let index = 0; index < factors.length; index++) {
      sizes.set(factors[index].charge, counts[index]);
    }
    const leg = makeLeg(sizes);
    const [isometryLayout, remainderLayout] = this.layouts(leg);
    const isometry = zeroTensor(isometryLayout, isComplex);
    const remainder = zeroTensor(remainderLayout, isComplex);

    for (let index = 0; index < factors.length; index++) {
      if (counts[index] === 0) continue;
      const sector = sectorOf(leg, factors[index].charge);
      for (const block of factors[index].matrix.blocks) {
        // Blocks that share rows or columns would write the same numbers again.
        if (this.plan.firstColumns[block] === 0) {
          const target =
            to === from + 1
              ? isometryLayout.structure.counterpart(layout.structure, block, from, sector)
              : isometryLayout.findBlock(
                  layout.sectorsOf(block).toSpliced(from, to - from, sector),
                );
          this.scatterLeft(factors[index], counts[index], block, isometry, target);
        }
        if (this.plan.firstRows[block] === 0) {
          const first = block * layout.rank;
          const columnSectors = layout.sectors.slice(first + from, first + to);
          const target = remainderLayout.findBlock([sector].concat(columnSectors));
          this.scatterRight(factors[index], counts[index], block, remainder, target);
        }
      }
    }
    return { isometry, remainder };
  }

  private scatterLeft(
    factors: Factors,
    count: number,
    block: number,
    { layout, data }: Tensor,
    target: number,
  ): void {
    const { plan, width } = this;
    const { doubles } = this.backend.workspace;
    const right = plan.rights[block];
    const rowLength = width * factors.rank;
    let to = width * layout.offsets[target];
    for (let outer = 0; outer < plan.lefts[block]; outer++) {
      const rowStart = factors.left + (plan.firstRows[block] + outer * right) * rowLength;
      for (let column = 0; column < count; column++) {
        let from = rowStart + width * column;
        for (let inner = 0; inner < right; inner++, from += rowLength, to += width) {
          data[to] = doubles[from];
          if (width === 2) data[to + 1] = doubles[from + 1];
        }
      }
    }
  }

  private scatterRight(
    factors: Factors,
    count: number,
    block: number,
    { layout, data }: Tensor,
    target: number,
  ): void {
    const { plan, width } = this;
    const { doubles } = this.backend.workspace;
    const run = width * plan.middles[block];
    let to = width * layout.offsets[target];
    for (let row = 0; row < count; row++) {
      const value = factors.values.length > 0 ? factors.values[row] : 1;
      const from =
        factors.right + width * (row * factors.matrix.columns + plan.firstColumns[block]);
      for (let index = 0; index < run; index++) data[to++] = value * doubles[from + index];
    }
  }
}

/** QR factorisation, with legs `from` … `to` − 1 as the columns. */
export function splitExactly(tensor: Tensor, from: number, to: number = from + 1): Split {
  return withBackend(() => {
    const splitter = new Splitter(tensor, from, to);
    const factors = splitter.factorize("qr");
    const ranks = factors.map(({ rank }) => rank);
    return splitter.assemble(factors, ranks);
  });
}

/** Truncated SVD, with legs `from` … `to` − 1 as the columns. The remainder takes the values. */
export function splitTruncated(
  tensor: Tensor,
  rule: Truncation | Selection,
  from: number,
  to: number = from + 1,
): TruncatedSplit {
  return withBackend(() => {
    const splitter = new Splitter(tensor, from, to);
    const factors = splitter.factorize("svd");
    const counts = (typeof rule === "function" ? rule : byDiscardedWeight(rule))(factors);
    const singularValues: number[] = [];
    let total = 0;
    let discarded = 0;
    for (let sector = 0; sector < factors.length; sector++) {
      const { values } = factors[sector];
      for (let index = 0; index < values.length; index++) {
        total += values[index] ** 2;
        if (index < counts[sector]) singularValues.push(values[index]);
        else discarded += values[index] ** 2;
      }
    }
    const { isometry, remainder } = splitter.assemble(factors, counts);
    const discardedWeight = total > 0 ? discarded / total : 0;
    return { isometry, remainder, singularValues, discardedWeight };
  });
}
