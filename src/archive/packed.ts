import { createHash } from "node:crypto";
import { sameValues } from "../linalg/arrays.js";
import type { PlainData } from "../runtime/executor.js";

/**
 * Plain data in four datasets. A solver's state has thousands of small arrays, and HDF5 is slow
 * with so many objects.
 */
export type Packed = {
  /** JSON, in which an array stands as {"$": ["doubles" or "integers", start, end]}. */
  readonly structure: string;
  readonly doubles: Float64Array;
  readonly integers: Int32Array;
  readonly checksum: string;
};

/** "number" is a single one that JSON cannot spell; "entries" an object that has the key "$". */
type Reference =
  | readonly ["doubles" | "integers" | "number", number, number]
  | readonly ["entries", [string, PlainData][]];

function checksumOf({ structure, doubles, integers }: Omit<Packed, "checksum">): string {
  return createHash("sha256").update(structure).update(doubles).update(integers).digest("hex");
}

/** Arrays laid end to end. One that occurs twice, or equals the one before as the two spins do, is kept once. */
class Pool {
  private readonly starts = new Map<Float64Array | Int32Array, number>();
  private last?: Float64Array | Int32Array;
  length = 0;

  add(given: Float64Array | Int32Array): [start: number, end: number] {
    const { last } = this;
    const array = last?.length === given.length && sameValues(last, given) ? last : given;
    const start = this.starts.get(array) ?? this.length;
    this.starts.set(array, start);
    this.last = array;
    this.length = Math.max(this.length, start + array.length);
    return [start, start + array.length];
  }

  fill<Target extends Float64Array | Int32Array>(target: Target): Target {
    for (const [array, start] of this.starts) target.set(array, start);
    return target;
  }
}

export function pack(data: PlainData): Packed {
  const doubles = new Pool();
  const integers = new Pool();
  const structure = JSON.stringify(data, (_key, value): unknown => {
    if (value instanceof Float64Array) return { $: ["doubles", ...doubles.add(value)] };
    if (value instanceof Int32Array) return { $: ["integers", ...integers.add(value)] };
    if (typeof value === "number" && (!Number.isFinite(value) || Object.is(value, -0))) {
      return { $: ["number", ...doubles.add(Float64Array.of(value))] };
    }
    if (ArrayBuffer.isView(value) || value instanceof Map || value instanceof Set) {
      throw new TypeError(`A ${value.constructor.name} is not plain data and cannot be saved`);
    }
    return value?.$ === undefined ? value : { $: ["entries", Object.entries(value)] };
  });
  const parts = {
    structure,
    doubles: doubles.fill(new Float64Array(doubles.length)),
    integers: integers.fill(new Int32Array(integers.length)),
  };
  return { ...parts, checksum: checksumOf(parts) };
}

export function unpack(packed: Packed): PlainData {
  if (checksumOf(packed) !== packed.checksum) throw new TypeError("a checksum does not match");
  return JSON.parse(packed.structure, (_key, value): unknown => {
    const reference: Reference | undefined = value?.$;
    if (reference === undefined) return value;
    if (reference[0] === "entries") return Object.fromEntries(reference[1]);
    const [kind, start, end] = reference;
    return kind === "number" ? packed.doubles[start] : packed[kind].slice(start, end);
  });
}
