import type { Complex } from "../linalg/complex.js";
import { InputError } from "../runtime/errors.js";
import { parseFortranNumber } from "../runtime/text-file.js";

export const MAX_HYBRIDIZATION_ROWS = 20_001;
export const MAX_HYBRIDIZATION_BYTES = 32 * 2 ** 20;

/** A positive Im Δ up to this fraction of its largest size is rounding, and is set to 0. */
const ROUNDING = 1e-6;

/** Diagonal elements of Δ on ascending real frequencies. */
export interface HybridizationTable {
  readonly frequencies: readonly number[];
  /** −Im Δ/π, for each pair of columns. */
  readonly densities: readonly (readonly number[])[];
  readonly realParts: readonly (readonly number[])[];
}

interface Row {
  readonly location: string;
  readonly numbers: readonly number[];
}

/** Fixed-width columns run together before a minus sign; 1.0-100 is one number. */
const SEPARATOR = /[\s,;]+|(?<=\d)(?=-\d+\.)/;
const LAYOUT = "Give the columns ω, Re Δ, Im Δ, with one more pair for each further orbital";

/** A line that ends like a row is a damaged row, even if it begins with a word. */
function isTitle(tokens: readonly string[]): boolean {
  const endsInNumbers = tokens.slice(-2).every((token) => /^[+-]?\.?\d/.test(token));
  return /^\p{L}/u.test(tokens[0]) && !endsInNumbers;
}

function readRows(text: string, path: string): Row[] {
  const rows: Row[] = [];
  for (const [index, line] of text.split("\n").entries()) {
    const content = line.replace(/[#!%].*/, "").replaceAll('"', "");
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
    if (columns < 3 || columns % 2 === 0) {
      throw new InputError(location, `there are ${columns} columns`, LAYOUT);
    }
    rows.push({ location, numbers: tokens.map((token) => parseFortranNumber(token, location)) });
  }
  if (rows.length < 2) throw new InputError(path, "there are fewer than two rows", LAYOUT);
  return rows[0].numbers[0] > rows[1].numbers[0] ? rows.reverse() : rows;
}

function checkFrequencies(rows: readonly Row[], path: string): void {
  const omegas = rows.map(({ numbers }) => numbers[0]);
  const repeated = rows.find((_, index) => index > 0 && omegas[index] <= omegas[index - 1]);
  if (repeated) {
    throw new InputError(repeated.location, "the frequencies are not in order", "Sort the rows");
  }
  if (omegas.every((omega, n) => Math.abs(omega / omegas[0] / (2 * n + 1) - 1) < 1e-3)) {
    const remedy = "Give Δ on real frequencies, or fit it by explicit levels";
    throw new InputError(path, "these are Matsubara frequencies", remedy);
  }
}

function densityOf(rows: readonly Row[], column: number): number[] {
  const largest = Math.max(...rows.map(({ numbers }) => Math.abs(numbers[column])));
  return rows.map(({ numbers, location }) => {
    if (numbers[column] <= ROUNDING * largest) return Math.max(-numbers[column] / Math.PI, 0);
    const problem = `Δ is not causal: Im Δ = ${numbers[column]} in column ${column + 1} is positive`;
    throw new InputError(location, problem, "Give the retarded Δ, whose imaginary part is ≤ 0");
  });
}

/**
 * Reads the columns ω, Re Δ, Im Δ, …
 * @param path for messages
 */
export function parseHybridization(text: string, path: string): HybridizationTable {
  const rows = readRows(text, path);
  checkFrequencies(rows, path);
  const pairs = Array.from({ length: (rows[0].numbers.length - 1) / 2 }, (_, pair) => 2 * pair + 1);
  return {
    frequencies: rows.map(({ numbers }) => numbers[0]),
    densities: pairs.map((column) => densityOf(rows, column + 1)),
    realParts: pairs.map((column) => rows.map(({ numbers }) => numbers[column])),
  };
}

/** Beyond this |w|², the series below is good to 1e-11, and the logarithm loses digits. */
const FAR = 4000;

/**
 * ∫ ρ(x)/(z − x) dx for Im z > 0, exactly, with ρ linear between the frequencies and 0 outside.
 * On each interval, ∫ (a + b u)/(w − u) du over [−1, 1] is a L + b (w L − 2), L = ln (w + 1)/(w − 1).
 */
export function hilbertTransform(
  frequencies: readonly number[],
  density: readonly number[],
  z: Complex,
): Complex {
  let [re, im] = [0, 0];
  for (let index = 1; index < frequencies.length; index++) {
    const a = (density[index] + density[index - 1]) / 2;
    if (a === 0) continue;
    const b = density[index] - a;
    const halfStep = (frequencies[index] - frequencies[index - 1]) / 2;
    const x = (z.re - frequencies[index]) / halfStep + 1;
    const y = z.im / halfStep;
    const squared = x * x + y * y;
    if (squared > FAR) {
      // 2 (a q + b q²/3 + a q³/3 + b q⁴/5 + a q⁵/5) with q = 1/w, by Horner's rule.
      let [sumRe, sumIm] = [0, 0];
      for (let power = 5; power >= 1; power--) {
        const term = sumRe + (power % 2 === 1 ? a / power : b / (power + 1));
        sumRe = (term * x + sumIm * y) / squared;
        sumIm = (sumIm * x - term * y) / squared;
      }
      re += 2 * sumRe;
      im += 2 * sumIm;
    } else {
      const logRe = Math.log(((x + 1) ** 2 + y * y) / ((x - 1) ** 2 + y * y)) / 2;
      const logIm = Math.atan2(-2 * y, squared - 1);
      re += (a + b * x) * logRe - b * y * logIm - 2 * b;
      im += (a + b * x) * logIm + b * y * logRe;
    }
  }
  return { re, im };
}
