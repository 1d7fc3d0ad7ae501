import { readFileSync } from "node:fs";
import { evaluateOnImaginaryAxis } from "../../src/gf/evaluate.js";
import type { FrequencyGf } from "../../src/gf/gf.js";
import * as C from "../../src/linalg/complex.js";
import { entry } from "../../src/linalg/dense/matrix.js";
import { repositoryFile } from "../shared-files.js";

/** A text file of numbers, and its comment lines. */
export interface PeerTable {
  readonly header: string;
  readonly rows: number[][];
}

export function readTable(path: string): PeerTable {
  const lines = readFileSync(path, "utf8").trim().split("\n");
  return {
    header: lines.filter((line) => line.startsWith("#")).join("\n"),
    rows: lines
      .filter((line) => !line.startsWith("#"))
      .map((line) => line.trim().split(/\s+/).map(Number)),
  };
}

/** A result of w2dynamics or NRG Ljubljana, in `test/data/peers`. */
export function peerResult(name: string): PeerTable {
  return readTable(repositoryFile(`test/data/peers/${name}.txt`));
}

/** The number after "name = " in the header. */
export function headerValue({ header }: PeerTable, name: string): number {
  return Number.parseFloat(header.split(`${name} = `)[1]);
}

/** The number after the "+-" that follows it. */
export function headerError({ header }: PeerTable, name: string): number {
  return Number.parseFloat(header.split(`${name} = `)[1].split("+-")[1]);
}

/** The largest relative deviation of G_00 from rows of ω_n, Re G, Im G. */
export function largestDeviation(green: FrequencyGf, rows: readonly number[][]): number {
  const deviations = rows.map(([omega, re, im]) => {
    const ours = entry(evaluateOnImaginaryAxis(green.imaginary, omega)[0], 0, 0);
    return C.abs(C.subtract(ours, { re, im })) / Math.hypot(re, im);
  });
  return Math.max(...deviations);
}
