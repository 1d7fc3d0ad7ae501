// TRIQS stores a bool as an HDF5 enum and takes no other class for one, while h5wasm writes no enum.
// So a bool is written with a stand-in type, whose description is replaced in the closed file. That
// needs the earliest file format, in which object headers have no checksum.

import { readFileSync, writeFileSync } from "node:fs";
import type { Group } from "../../archive/hdf5.js";

/** The only member of the stand-in, a compound of one byte. Its name makes room for the enum. */
const MEMBER = "stand-in for the enum FALSE = 0, TRUE = 1";

/** Datatype messages of version 1 begin with the class, the number of members and the size. */
const STAND_IN = Buffer.from([0x16, 1, 0, 0, 1, 0, 0, 0, ...Buffer.from(`${MEMBER}\0`)]);
const ENUM = Buffer.from([
  ...[0x18, 2, 0, 0, 1, 0, 0, 0],
  // The base type: a signed integer of 8 bits.
  ...[0x10, 8, 0, 0, 1, 0, 0, 0, 0, 0, 8, 0],
  ...Buffer.from("FALSE\0\0\0TRUE\0\0\0\0"),
  ...[0, 1],
]);

/** Call `finishBools` once the file is closed. */
export function writeBool(parent: Group, name: string, value: boolean): void {
  const data = new Map([[MEMBER, Int8Array.of(Number(value))]]);
  parent.create_dataset({ name, data, shape: [], dtype: [[MEMBER, "<b"]] });
}

export function finishBools(path: string): void {
  const bytes = readFileSync(path);
  if (!bytes.includes(STAND_IN)) return;
  for (let at = bytes.indexOf(STAND_IN); at >= 0; at = bytes.indexOf(STAND_IN, at)) {
    bytes.fill(0, at, at + STAND_IN.length).set(ENUM, at);
  }
  writeFileSync(path, bytes);
}
