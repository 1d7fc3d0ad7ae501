import { InputError } from "../runtime/errors.js";
import { parseFortranNumber } from "../runtime/text-file.js";
import { beginsWithWord, withoutComment } from "./number-lines.js";

export const MAX_HYBRIDIZATION_ROWS = 20_001;
export const MAX_HYBRIDIZATION_BYTES = 32 * 2 ** 20;

/** A positive Im Δ up to this fraction of its largest size is rounding. */
const ROUNDING = 1e-6;

export interface HybridizationTable {
  /** ω, and then the pairs Re, Im; by ascending ω. */
  readonly rows: readonly (readonly number[])[];
  /** Set if the frequencies are (2n + 1)π/β. The rows then start at n = 0. */
  readonly beta?: number;
}

export interface NumberRow {
  readonly location: string;
  readonly numbers: readonly number[];
}

/** Fixed-width columns run together before a minus sign; 1.0-100 is one number. */
const SEPARATOR = /[\s,;]+|(?<=\d)(?=-\d+\.)/;
const LAYOUT = "Give the columns ω, Re Δ, Im Δ, with one more pair for each further orbital";

/** A line that ends like a row is a damaged row, even if it begins with a word. */
function isTitle(tokens: readonly string[]): boolean {
  const endsInNumbers = tokens.slice(-2).every((token) => /^[+-]?\.?\d/.test(token));
  return beginsWithWord(tokens[0]) && !endsInNumbers;
}

/** The rows of a table of numbers, by ascending first column. `layout` is the remedy for a misfit. */
export function readColumns(
  text: string,
  path: string,
  { layout, fits }: { layout: string; fits: (columns: number) => boolean },
): NumberRow[] {
  const rows: NumberRow[] = [];
  for (const [index, line] of text.split("\n").entries()) {
    const content = withoutComment(line).replaceAll('"', "");
    const tokens = content.split(SEPARATOR).filter(Boolean);
    if (tokens.length === 0 || (rows.length === 0 && isTitle(tokens))) continue;
    const location = `${path}:${index + 1}`;
    if (rows.length === MAX_HYBRIDIZATION_ROWS) {
      throw new InputError(location, `there are more than ${rows.length} rows`, "Thin them out");
    }
    if (/\d,\d/.test(content) && /\d[\s;]+[-\d]/.test(content)) {
      throw new InputError(location, "the commas look like decimal commas", "Write 0.5, not 0,5");
    }
    const columns = rows[0]?.numbers.length ?? tokens.length;
    if (tokens.length !== columns) {
      const problem = `this row has ${tokens.length} columns, and the first has ${columns}`;
      throw new InputError(location, problem, "Check that the file is not cut off");
    }
    if (!fits(columns)) {
      throw new InputError(location, `there are ${columns} columns`, layout);
    }
    rows.push({ location, numbers: tokens.map((token) => parseFortranNumber(token, location)) });
  }
  if (rows.length < 2) throw new InputError(path, "there are fewer than two rows", layout);
  return rows[0].numbers[0] > rows[1].numbers[0] ? rows.reverse() : rows;
}

function checkFrequencies(rows: readonly NumberRow[]): void {
  const omegas = rows.map(({ numbers }) => numbers[0]);
  const repeated = rows.find((_, index) => index > 0 && omegas[index] <= omegas[index - 1]);
  if (repeated) {
    throw new InputError(repeated.location, "the frequencies are not in order", "Sort the rows");
  }
}

/** The β, if these are the fermionic Matsubara frequencies from n = 0 on. */
function matsubaraBeta(omegas: readonly number[]): number | undefined {
  const isLadder = omegas.every((omega, n) => Math.abs(omega / omegas[0] / (2 * n + 1) - 1) < 1e-3);
  return isLadder ? ((2 * omegas.length - 1) * Math.PI) / omegas[omegas.length - 1] : undefined;
}

function checkCausal(rows: readonly NumberRow[], column: number): void {
  const largest = Math.max(...rows.map(({ numbers }) => Math.abs(numbers[column])));
  const row = rows.find(({ numbers }) => numbers[column] > ROUNDING * largest);
  if (!row) return;
  const problem = `Δ is not causal: Im Δ = ${row.numbers[column]} in column ${column + 1} is positive`;
  throw new InputError(row.location, problem, "Give the retarded Δ, whose imaginary part is ≤ 0");
}

/**
 * Reads the columns ω, Re Δ, Im Δ, …
 * @param path for messages
 * @param size of a block of Δ. That many pairs squared are a matrix, and any others are diagonal.
 */
export function parseHybridization(text: string, path: string, size = 1): HybridizationTable {
  const rows = readColumns(text, path, {
    layout: LAYOUT,
    fits: (columns) => columns >= 3 && columns % 2 === 1,
  });
  checkFrequencies(rows);
  const beta = matsubaraBeta(rows.map(({ numbers }) => numbers[0]));
  const pairs = (rows[0].numbers.length - 1) / 2;
  // At high Matsubara frequencies, noise may outgrow Im Δ.
  for (let pair = 0; pair < pairs && !beta; pair += pairs === size * size ? size + 1 : 1) {
    checkCausal(rows, 2 * pair + 2);
  }
  return { rows: rows.map(({ numbers }) => numbers), beta };
}
