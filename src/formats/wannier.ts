import {
  type Cell,
  checkCell,
  type HoppingMatrix,
  type HoppingTable,
  hermitianTable,
} from "../lattice/hopping-table.js";
import type { OneSiteLattice } from "../lattice/lattice.js";
import { type KGridOptions, latticeOfTable } from "../lattice/tight-binding.js";
import { InputError } from "../runtime/errors.js";
import { parseFortranNumber, readTextFile } from "../runtime/text-file.js";
import { shiftsBeside, withWignerSeitzShifts } from "./wigner-seitz.js";

export const MAX_WANNIER_ORBITALS = 256;
export const MAX_WANNIER_VECTORS = 200_000;
/** OneSiteLattice vectors × orbitals². */
export const MAX_WANNIER_ELEMENTS = 4_000_000;

const MAX_LINE_LENGTH = 2_000_000;
const ELEMENT_FORM = "R1 R2 R3 i j Re Im";
const CHECK_FILE = "Check that this is a complete Wannier90 _hr.dat file";

/** The lines that hold data, one by one. Blank lines and comments after # or ! are skipped. */
class Lines {
  private offset = 0;
  number = 0;

  constructor(
    private readonly text: string,
    private readonly path: string,
  ) {}

  location(line = this.number): string {
    return `${this.path}:${line}`;
  }

  /** Whether the line read last had no line end. */
  get isUnterminated(): boolean {
    return this.offset > this.text.length;
  }

  private raw(): string | undefined {
    if (this.offset >= this.text.length) return undefined;
    const found = this.text.indexOf("\n", this.offset);
    const end = found < 0 ? this.text.length : found;
    const line = this.text.slice(this.offset, end);
    this.offset = end + 1;
    this.number++;
    if (line.length <= MAX_LINE_LENGTH) return line;
    const problem = `the line is longer than the limit of ${MAX_LINE_LENGTH} characters`;
    throw new InputError(this.location(), problem, CHECK_FILE);
  }

  next(): string | undefined {
    for (let line = this.raw(); line !== undefined; line = this.raw()) {
      const comment = line.search(/[#!]/);
      const content = (comment < 0 ? line : line.slice(0, comment)).trimEnd();
      if (content !== "") return content;
    }
    return undefined;
  }

  require(expected: () => string): string {
    const line = this.next();
    if (line !== undefined) return line;
    const location = this.location(Math.max(1, this.number));
    throw new InputError(location, `the file ends before ${expected()}`, CHECK_FILE);
  }
}

/** Splits at blanks, and at a minus sign that runs into the number before it. */
function tokensOf(line: string): string[] {
  return line.trim().split(/\s+|(?<=\d)(?=-\d*\.)|(?<=^[\s\d-]{0,24}\d)(?=-)/);
}

/** Wannier90 writes the format (5I5, 2F12.6), in which wide numbers touch. */
function fixedColumns(line: string): string[] {
  const edges = [0, 5, 10, 15, 20, 25, 37, 49];
  if (line.length !== edges.at(-1)) return [];
  return edges.slice(1).map((end, field) => line.slice(edges[field], end).trim());
}

function parseInteger(token: string, location: string, meaning: string, max: number): number {
  const value = parseFortranNumber(token, location);
  if (Number.isInteger(value) && value >= 1 && value <= max) return value;
  const problem = `${meaning} is ${value}, but must be a whole number from 1 to ${max}`;
  throw new InputError(location, problem, CHECK_FILE);
}

function readCount(lines: Lines, meaning: string, max: number): number {
  const tokens = tokensOf(lines.require(() => meaning));
  if (tokens.length === 1) return parseInteger(tokens[0], lines.location(), meaning, max);
  throw new InputError(lines.location(), `expected only ${meaning} on this line`, CHECK_FILE);
}

function readDegeneracies(lines: Lines, count: number): number[] {
  const weights: number[] = [];
  while (weights.length < count) {
    const tokens = tokensOf(lines.require(() => `weight ${weights.length + 1} of ${count}`));
    if (weights.length + tokens.length > count) {
      const problem = `the degeneracy weights do not match the stated ${count} lattice vectors`;
      throw new InputError(lines.location(), problem, CHECK_FILE);
    }
    for (const token of tokens) {
      weights.push(parseInteger(token, lines.location(), "a degeneracy weight", 99_999));
    }
  }
  return weights;
}

/** A file that was cut inside its last number ends with fewer decimals than the number before. */
function checkNotCut(lines: Lines, [re, im]: readonly string[]): void {
  const width = (token: string): number => token.replace(/^[+-]?\d*/, "").length;
  if (!lines.isUnterminated || width(im) >= width(re)) return;
  const remedy = "Copy the file again, or add a line end if it is complete";
  throw new InputError(lines.location(), "the file seems to end inside its last number", remedy);
}

interface Element {
  readonly cell: Cell;
  readonly row: number;
  readonly column: number;
  readonly value: readonly number[];
}

function parseElement(line: string, lines: Lines, orbitals: number): Element {
  const location = lines.location();
  const loose = tokensOf(line);
  const tokens = loose.length === 7 ? loose : fixedColumns(line);
  if (tokens.length !== 7) {
    for (const token of loose) parseFortranNumber(token, location);
    const problem = `expected the 7 numbers "${ELEMENT_FORM}", but found ${loose.length}`;
    throw new InputError(location, problem, CHECK_FILE);
  }
  checkNotCut(lines, tokens.slice(5));
  const numberAt = (field: number): number => parseFortranNumber(tokens[field], location);
  const orbitalAt = (field: number): number =>
    parseInteger(tokens[field], location, "an orbital index", orbitals) - 1;
  return {
    cell: [numberAt(0), numberAt(1), numberAt(2)],
    row: orbitalAt(3),
    column: orbitalAt(4),
    value: [numberAt(5), numberAt(6)],
  };
}

/** H(R)/weight, and the line that each element came from. */
interface ReadMatrix extends HoppingMatrix {
  readonly weight: number;
  readonly sourceLines: Int32Array;
}

/** The weights belong to the lattice vectors in the order in which these first appear. */
function readMatrices(lines: Lines, orbitals: number, weights: readonly number[]): ReadMatrix[] {
  const matrices = new Map<string, ReadMatrix>();
  const total = weights.length * orbitals ** 2;
  for (let index = 0; index < total; index++) {
    const line = lines.require(() => `matrix element ${index + 1} of ${total}`);
    const { cell, row, column, value } = parseElement(line, lines, orbitals);
    let matrix = matrices.get(cell.join());
    if (!matrix) {
      checkCell(cell, lines.location());
      if (matrices.size === weights.length) {
        const problem = `there are more than the stated ${weights.length} lattice vectors`;
        throw new InputError(lines.location(), problem, CHECK_FILE);
      }
      const [data, sourceLines] = [
        new Float64Array(2 * orbitals ** 2),
        new Int32Array(orbitals ** 2),
      ];
      matrix = { cell, data, sourceLines, weight: weights[matrices.size] };
      matrices.set(cell.join(), matrix);
    }
    const at = row * orbitals + column;
    if (matrix.sourceLines[at] > 0) {
      const problem = `this matrix element was already given on line ${matrix.sourceLines[at]}`;
      throw new InputError(lines.location(), problem, CHECK_FILE);
    }
    matrix.sourceLines[at] = lines.number;
    matrix.data[2 * at] = value[0] / matrix.weight;
    matrix.data[2 * at + 1] = value[1] / matrix.weight;
  }
  if (lines.next() === undefined) return [...matrices.values()];
  const problem = `the file goes on after the stated ${total} matrix elements`;
  throw new InputError(lines.location(), problem, CHECK_FILE);
}

/** Skips the title, which may be empty or missing: the data start with a line of one integer. */
function skipTitle(text: string, path: string): Lines {
  const lines = new Lines(text, path);
  if (!/^\s*\d+$/.test(new Lines(text, path).next() ?? "")) lines.next();
  return lines;
}

/**
 * The Hamiltonian in the text of a Wannier90 `_hr.dat` file, with the degeneracy weights applied.
 *
 * @param path for messages
 */
export function parseWannierHamiltonian(text: string, path: string): HoppingTable {
  const lines = skipTitle(text, path);
  const orbitals = readCount(lines, "the number of orbitals", MAX_WANNIER_ORBITALS);
  const limit = Math.min(MAX_WANNIER_VECTORS, Math.floor(MAX_WANNIER_ELEMENTS / orbitals ** 2));
  const vectors = readCount(lines, "the number of lattice vectors", limit);
  const matrices = readMatrices(lines, orbitals, readDegeneracies(lines, vectors));
  return hermitianTable(orbitals, matrices, (index, row, column) =>
    lines.location(matrices[index].sourceLines[row * orbitals + column]),
  );
}

/** With the shifts of a `_wsvec.dat` beside the file, unless `wsvec` is false. */
export function readWannierHamiltonian(path: string, { wsvec = true } = {}): HoppingTable {
  const table = parseWannierHamiltonian(readTextFile(path), path);
  const shifts = wsvec && shiftsBeside(path);
  return shifts ? withWignerSeitzShifts(table, readTextFile(shifts), shifts) : table;
}

/** The lattice of a Wannier90 `_hr.dat` file, all of whose orbitals sit on one correlated site. */
export function wannierLattice(path: string, options: KGridOptions = {}): OneSiteLattice {
  return { ...latticeOfTable(readWannierHamiltonian(path), path, options), name: "wannier" };
}
