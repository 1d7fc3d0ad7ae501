import { existsSync } from "node:fs";
import { InputError } from "../runtime/errors.js";
import {
  type Cell,
  checkCell,
  type HoppingMatrix,
  type HoppingTable,
  hermitianTable,
} from "./lattice/hopping-table.js";
import { NumberLines } from "./number-lines.js";

const REMEDY = "Check that this is the complete _wsvec.dat of the same Wannier90 run";

/** The `_wsvec.dat` that lies beside an `_hr.dat`, either of them gzipped or not. */
export function shiftsBeside(path: string): string | undefined {
  const stem = /^(.*)hr\.dat(\.gz)?$/i.exec(path)?.[1];
  if (stem === undefined) return undefined;
  return [`${stem}wsvec.dat`, `${stem}wsvec.dat.gz`].find(existsSync);
}

/** Shares each H_ij(R) equally among the vectors R + T that the text of a `_wsvec.dat` lists. */
export function withWignerSeitzShifts(
  { orbitals, matrices }: HoppingTable,
  text: string,
  path: string,
): HoppingTable {
  const lines = new NumberLines(text, path, REMEDY);
  const waiting = new Map(matrices.map(({ cell, data }) => [cell.join(), data.slice()]));
  const shifted = new Map<string, HoppingMatrix>();
  while (!lines.isAtEnd) {
    const [x, y, z, i, j] = lines.integers(5, "R1 R2 R3 i j");
    if (Math.min(i, j) < 1 || Math.max(i, j) > orbitals) {
      throw lines.error(
        `the orbitals ${i} and ${j} are not among the ${orbitals} of the Hamiltonian`,
      );
    }
    const at = 2 * ((i - 1) * orbitals + j - 1);
    const element = waiting.get([x, y, z].join())?.subarray(at, at + 2);
    const [count] = lines.integers(1, "the number of shifts");
    for (let index = 0; index < count; index++) {
      const shift = lines.integers(3, "T1 T2 T3");
      const cell: Cell = [x + shift[0], y + shift[1], z + shift[2]];
      checkCell(cell, lines.location);
      if (!element) continue;
      const target = shifted.get(cell.join()) ?? {
        cell,
        data: new Float64Array(2 * orbitals ** 2),
      };
      for (const part of [0, 1]) target.data[at + part] += element[part] / count;
      shifted.set(cell.join(), target);
    }
    if (count > 0) element?.fill(0);
  }
  for (const [cell, data] of waiting) {
    if (data.every((value) => value === 0)) continue;
    throw new InputError(path, `there are no shifts for an element at R = (${cell})`, REMEDY);
  }
  return hermitianTable(orbitals, [...shifted.values()], () => path);
}
