import { type Contraction, gatherLeft, gatherRight, scatterProducts } from "./contraction.js";
import type { Tfjs } from "./device.js";
import { type BatchShape, SlicedMatrices } from "./sliced-matrices.js";
import { slicedProduct } from "./sliced-product.js";

/** Of device memory, for the matrices that one thread keeps between replays. */
const MOST_KEPT_BYTES = 2 ** 29;

/** What has run on the device so far. */
export interface DeviceCounts {
  products: number;
  batches: number;
  /** Batches whose matrices were already on the device. */
  reused: number;
  /** Real numbers in the results, and those among them that the CPU had to compute. */
  entries: number;
  cpuEntries: number;
}

function bytesOf({ buffer, byteOffset, byteLength }: Float64Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

/** Runs contractions on the device in batches of one shape, and keeps their matrices there. */
export class DeviceProducts {
  readonly counts: DeviceCounts = { products: 0, batches: 0, reused: 0, entries: 0, cpuEntries: 0 };
  /** By shape and addresses. The workspace may have changed since, so values are compared too. */
  private readonly kept = new Map<string, SlicedMatrices>();
  private readonly used = new Set<string>();

  constructor(private readonly tf: Tfjs) {}

  /** The contractions must not depend on each other. */
  contract(doubles: Float64Array, contractions: readonly Contraction[], width: number): void {
    const batches = new Map<string, Contraction[]>();
    for (const contraction of contractions) {
      const { a, b, isOverlap } = contraction;
      const shape = `${a.rows.length} ${b.rows.length} ${b.columns.length} ${isOverlap}`;
      batches.set(shape, [...(batches.get(shape) ?? []), contraction]);
    }
    for (const batch of batches.values()) this.contractBatch(doubles, batch, width);
  }

  /** Frees the matrices that were not used since the last call. Two calls free all. */
  releaseUnused(): void {
    for (const [key, matrices] of this.kept) {
      if (this.used.has(key)) continue;
      matrices.dispose();
      this.kept.delete(key);
    }
    this.used.clear();
  }

  private contractBatch(doubles: Float64Array, batch: readonly Contraction[], width: number): void {
    const { tf, counts } = this;
    const { a, b, isOverlap } = batch[0];
    const depth = width * b.rows.length;
    const leftShape: BatchShape = [batch.length, a.rows.length, depth];
    const rightShape: BatchShape = [batch.length, depth, width * b.columns.length];
    const key = `${rightShape} ${batch.map(({ b }) => `${b.address + b.rows[0]}/${b.columns[1]}`)}`;
    const right = this.rightFactors(key, gatherRight(doubles, batch, width), rightShape);
    let left: SlicedMatrices | undefined;
    try {
      left = new SlicedMatrices(tf, gatherLeft(doubles, batch, width), leftShape, "left");
      const { values, cpuEntries } = slicedProduct(tf, left, right);
      scatterProducts(values, doubles, batch, width);
      counts.products += batch.length;
      counts.batches++;
      counts.entries += values.length;
      counts.cpuEntries += cpuEntries;
    } finally {
      left?.dispose();
      if (isOverlap || this.keptBytes() + right.bytes > MOST_KEPT_BYTES) {
        right.dispose();
      } else {
        this.kept.set(key, right);
        this.used.add(key);
      }
    }
  }

  /** Takes these matrices out of those that are kept, or else slices them anew. */
  private rightFactors(key: string, values: Float64Array, shape: BatchShape): SlicedMatrices {
    const known = this.kept.get(key);
    this.kept.delete(key);
    if (known && bytesOf(known.values).equals(bytesOf(values))) {
      this.counts.reused++;
      return known;
    }
    known?.dispose();
    return new SlicedMatrices(this.tf, values, shape, "right");
  }

  private keptBytes(): number {
    let bytes = 0;
    for (const matrices of this.kept.values()) bytes += matrices.bytes;
    return bytes;
  }
}
