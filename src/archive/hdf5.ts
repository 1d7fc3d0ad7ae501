import "../runtime/fit-addresses.js";
import { createHash } from "node:crypto";
import { deflateRawSync } from "node:zlib";
import h5wasm, { type Dataset, type Group, type File as Hdf5File } from "h5wasm/node";
import { range } from "../linalg/arrays.js";

export type { Dataset, Group, Hdf5File };

let started: Promise<void> | undefined;

/** Starts the HDF5 library. By default it would print its errors and go on; we have it throw. */
export function startHdf5(): Promise<void> {
  started ??= h5wasm.ready.then((library) => {
    library.activate_throwing_error_handler();
  });
  return started;
}

/** Modes: read, append, or write anew. Await `startHdf5` first. */
export function openHdf5(path: string, mode: "r" | "a" | "w"): Hdf5File {
  return new h5wasm.File(path, mode);
}

/** A new file in the earliest format of HDF5, which is the one that TRIQS writes. */
export function createPlainHdf5(path: string): Hdf5File {
  return new h5wasm.File(path, "w", { libver: ["earliest", "latest"] });
}

export function isGroup(node: unknown): node is Group {
  return node instanceof h5wasm.Group;
}

export function isDataset(node: unknown): node is Dataset {
  return node instanceof h5wasm.Dataset;
}

/** The TRIQS type tag of a group or dataset. */
export function tagOf(node: Group | Dataset): string | undefined {
  const tag = node.attrs.Format?.value;
  return typeof tag === "string" ? tag : undefined;
}

export function createGroup(parent: Group, name: string, tag?: string): Group {
  const keepsOrder = tag === "Dict";
  const group = parent.create_group(name, keepsOrder);
  if (tag !== undefined) group.create_attribute("Format", tag, [], "S");
  return group;
}

const SCALAR_TYPES = { float64: "<d", int64: "<q", int32: "<i", string: "S" } as const;

/** The type is always stated: TRIQS refuses an integer β and a floating size. */
export function writeScalar(
  parent: Group,
  name: string,
  type: keyof typeof SCALAR_TYPES,
  value: number | string,
): Dataset {
  return parent.create_dataset({ name, data: value, shape: [], dtype: SCALAR_TYPES[type] });
}

/** Sets an attribute of which only the presence counts, such as `__complex__`. */
export function mark(dataset: Dataset, attribute: string): void {
  dataset.create_attribute(attribute, "1", [], "S");
}

/** Smaller arrays gain nothing from compression or sharing. */
const LARGE_ARRAY = 256;

/** The paths of what a file need not hold twice: by a description of its contents, or by the object itself. */
export type EntryIndex = Map<string | object, string>;

/** Links to the entry that the index knows by this key, or else has `write` make it. */
export function writeOnce(
  parent: Group,
  name: string,
  { index, key }: { readonly index: EntryIndex; readonly key: string },
  write: () => Group | Dataset,
): void {
  const twin = index.get(key);
  if (twin === undefined) index.set(key, write().path);
  else parent.create_hard_link(twin, name);
}

export interface NumericArray {
  readonly data: Float64Array | Int32Array;
  readonly shape: readonly number[];
  /** An attribute to `mark` it with. */
  readonly marker?: string;
}

const SAMPLES = { count: 8, bytes: 2048 };
/** Deflation is the slowest part of a save, and not worth it for an array that stays above this share of its size. */
const WORTH_DEFLATING = 0.8;

/** Judged by a few samples. Level 0 only copies, but keeps the checksum. */
function deflationLevel({ buffer, byteOffset, byteLength }: NumericArray["data"]): number {
  if (byteLength < 4 * SAMPLES.count * SAMPLES.bytes) return 1;
  const spacing = Math.floor(byteLength / SAMPLES.count);
  const sample = Buffer.concat(
    range(SAMPLES.count).map((at) => Buffer.from(buffer, byteOffset + at * spacing, SAMPLES.bytes)),
  );
  return deflateRawSync(sample, { level: 1 }).length < WORTH_DEFLATING * sample.length ? 1 : 0;
}

/** Large arrays are deflated, and one that the file holds already (the other spin) is linked. */
export function writeArray(
  parent: Group,
  name: string,
  { data, shape, marker }: NumericArray,
  index: EntryIndex,
): void {
  const dtype = data instanceof Int32Array ? SCALAR_TYPES.int32 : SCALAR_TYPES.float64;
  const write = (storage: object): Dataset => {
    const dataset = parent.create_dataset({ name, data, shape: [...shape], dtype, ...storage });
    if (marker) mark(dataset, marker);
    return dataset;
  };
  if (data.length < LARGE_ARRAY) {
    write({});
    return;
  }
  const key = createHash("sha256").update(`${dtype} ${shape} ${marker}`).update(data).digest("hex");
  writeOnce(parent, name, { index, key }, () =>
    write({ chunks: [...shape], compression: "gzip", compression_opts: deflationLevel(data) }),
  );
}

export function childGroup(parent: Group, name: string): Group {
  const child = parent.get(name);
  if (!isGroup(child)) throw new TypeError(`${parent.path} has no group ${name}`);
  return child;
}

export function childDataset(parent: Group, name: string): Dataset {
  const child = parent.get(name);
  if (!isDataset(child)) throw new TypeError(`${parent.path} has no dataset ${name}`);
  return child;
}
