import type { Gf } from "../gf/gf.js";
import {
  createGroup,
  type Dataset,
  type EntryIndex,
  type Group,
  isDataset,
  isGroup,
  mark,
  tagOf,
  writeArray,
  writeScalar,
} from "./hdf5.js";
import { holdsGf, readGf, writeGf } from "./triqs-gf.js";

/** What an archive can hold: plain data, and Green's functions anywhere inside it. */
export type Stored =
  number | string | boolean | Float64Array | Int32Array | Gf | readonly Stored[] | StoredGroup;

export type StoredGroup = { readonly [key: string]: Stored | undefined };

/**
 * h5wasm cannot write the enum that TRIQS uses, so a flag is an integer with this attribute.
 * It has 64 bits, as TRIQS warns of any other width.
 */
const FLAG = "__bool__";
/** Marks a dataset that is read back as ordinary arrays of numbers. */
const LIST = "__list__";

export function isGf(value: Stored | undefined): value is Gf {
  return typeof value === "object" && "mesh" in value && "blocks" in value;
}

function isList(value: Stored): value is readonly Stored[] {
  return Array.isArray(value);
}

/** HDF5 takes a slash for a path. */
function escapeKey(key: string): string {
  return key.replaceAll("%", "%25").replaceAll("/", "%2F");
}

function unescapeKey(name: string): string {
  return name.replaceAll("%2F", "/").replaceAll("%25", "%");
}

export function writeEntries(group: Group, entries: StoredGroup, index: EntryIndex): void {
  for (const [key, value] of Object.entries(entries)) {
    if (value !== undefined) writeValue(group, escapeKey(key), value, index);
  }
}

/** The index, and with it the objects among some entries that were written into the group at `path`. */
export function withObjectsOf(index: EntryIndex, path: string, entries: StoredGroup): EntryIndex {
  const objects = Object.entries(entries).flatMap(([key, value]) =>
    typeof value === "object" ? [[value, `${path}/${escapeKey(key)}`] as const] : [],
  );
  return new Map([...index, ...objects]);
}

function writeValue(parent: Group, name: string, value: Stored, index: EntryIndex): void {
  const twin = typeof value === "object" ? index.get(value) : undefined;
  if (twin !== undefined) {
    parent.create_hard_link(twin, name);
  } else if (typeof value === "number") {
    writeScalar(parent, name, "float64", value);
  } else if (typeof value === "string") {
    writeScalar(parent, name, "string", value);
  } else if (typeof value === "boolean") {
    mark(writeScalar(parent, name, "int64", Number(value)), FLAG);
  } else if (value instanceof Float64Array || value instanceof Int32Array) {
    writeArray(parent, name, { data: value, shape: [value.length] }, index);
  } else if (isGf(value)) {
    writeGf(parent, name, value, index);
  } else if (!isList(value)) {
    writeEntries(createGroup(parent, name, "Dict"), value, index);
  } else {
    writeList(parent, name, value, index);
  }
}

function isNumbers(value: Stored): value is readonly number[] {
  return isList(value) && value.length > 0 && value.every((item) => typeof item === "number");
}

/** The shape of a list of numbers, or of a list of such lists of one length. */
function numericShape(list: readonly Stored[]): number[] | undefined {
  if (isNumbers(list)) return [list.length];
  if (list.length === 0 || !list.every(isNumbers)) return undefined;
  const columns = list[0].length;
  return list.every((row) => row.length === columns) ? [list.length, columns] : undefined;
}

function writeList(parent: Group, name: string, list: readonly Stored[], index: EntryIndex): void {
  const shape = numericShape(list);
  if (shape) {
    const data = Float64Array.from(list.flat() as number[]);
    writeArray(parent, name, { data, shape, marker: LIST }, index);
  } else {
    writeEntries(createGroup(parent, name, "List"), Object.fromEntries(list.entries()), index);
  }
}

function readDataset(dataset: Dataset): Stored {
  const { value, attrs } = dataset;
  if (typeof value === "string") return value;
  if (typeof value === "number" || typeof value === "bigint") {
    return FLAG in attrs ? Number(value) !== 0 : Number(value);
  }
  if (value instanceof Float64Array || value instanceof Int32Array) {
    return LIST in attrs ? (dataset.to_array() as Stored) : value;
  }
  throw new TypeError(`${dataset.path} has a type that forkdmft does not write`);
}

/** The value at a path below a group, as `writeEntries` was given it. */
export function readValue(parent: Group, path: string): Stored {
  const node = parent.get(path);
  if (isDataset(node)) return readDataset(node);
  if (!isGroup(node)) throw new TypeError(`${path} is missing`);
  if (holdsGf(node)) return readGf(node);
  const names = node.keys();
  if (tagOf(node) === "List") return names.map((_, position) => readValue(node, `${position}`));
  return Object.fromEntries(names.map((name) => [unescapeKey(name), readValue(node, name)]));
}
