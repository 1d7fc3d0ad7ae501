import { hermitianPart } from "../gf/small-matrix.js";
import type { Matrix } from "../linalg/matrix.js";
import type { SampledBands } from "./lattice/band-structure.js";
import { range, square } from "./lattice/sites.js";
import { NumberLines } from "./number-lines.js";
import { MAX_WANNIER_ORBITALS } from "./wannier.js";

const REMEDY = "Check that this is a complete H(k) file of w2dynamics or DFTTools";
/** Files print five decimals or more. */
const HERMITICITY_TOLERANCE = 1e-4;
export const MAX_HK_ELEMENTS = 1e7;

function checkSize(lines: NumberLines, points: number, bands: number): void {
  const isCount = (value: number): boolean => Number.isInteger(value) && value >= 1;
  const fits = bands <= MAX_WANNIER_ORBITALS && points * bands ** 2 <= MAX_HK_ELEMENTS;
  if (isCount(points) && isCount(bands) && fits) return;
  throw lines.error(
    `${points} k-points of ${bands} bands are outside the limits of ${MAX_WANNIER_ORBITALS} bands and ${MAX_HK_ELEMENTS} elements`,
  );
}

function hermitian(lines: NumberLines, numbers: readonly number[], bands: number): Matrix {
  const data = hermitianPart(Float64Array.from(numbers), bands);
  if (data.every((value, at) => Math.abs(value - numbers[at]) <= HERMITICITY_TOLERANCE))
    return square(data);
  throw lines.error("the H(k) that ends here is not Hermitian");
}

/** After "points, correlated orbitals, bands": each k, then its rows of Re Im pairs. */
function readW2dynamics(lines: NumberLines, [points, ...counts]: readonly number[]): SampledBands {
  // The long header is "points, atoms, d orbitals, p orbitals[, ligands]".
  const [atoms, d, p, ligands = atoms] = counts;
  const bands = counts.length === 2 ? counts[1] : atoms * d + ligands * p;
  checkSize(lines, points, bands);
  const list = range(points, 1).map((point) => {
    lines.numbers(3, `k-point ${point} of ${points}`);
    const numbers = lines.numbers(2 * bands ** 2, `H(k) number ${point} of ${points}`);
    return { weight: 1 / points, hamiltonian: hermitian(lines, numbers, bands) };
  });
  const shells = counts.length > 2 ? range(atoms).map((atom) => range(d, atom * d)) : undefined;
  return { channels: [list], spinOrbit: false, shells };
}

/** After the points: the filling, the shells, the correlated ones, then Re H(k) and Im H(k). */
function readDftTools(lines: NumberLines, points: number): SampledBands {
  const [filling] = lines.numbers(1, "the number of electrons");
  const listOf = (width: number, kind: string, form: string): number[][] => {
    const [count] = lines.integers(1, `the number of ${kind}`);
    if (count < 1 || count > MAX_WANNIER_ORBITALS) throw lines.error(`there are ${count} ${kind}`);
    return range(count).map(() => lines.integers(width, form));
  };
  const all = listOf(4, "shells", "atom sort l dim");
  const correlated = listOf(6, "correlated shells", "atom sort l dim SO irep");
  const firstRow = (index: number): number =>
    all.slice(0, index).reduce((sum, shell) => sum + shell[3], 0);
  const bands = firstRow(all.length);
  checkSize(lines, points, bands);
  const shells = correlated.map(([atom, , l, size]) => {
    const index = all.findIndex((shell) => shell[0] === atom && shell[2] === l);
    if (index >= 0 && size <= all[index][3]) return range(size, firstRow(index));
    throw lines.error(`the correlated shell with l = ${l} on atom ${atom} is not among the shells`);
  });
  for (const _ of new Set(correlated.map(([, sort, l]) => `${sort} ${l}`))) {
    lines.line("the irreducible representations");
  }
  const list = range(points, 1).map((point) => {
    const [re, im] = ["Re", "Im"].map((part) =>
      lines.numbers(bands ** 2, `${part} H(k) number ${point} of ${points}`),
    );
    return {
      weight: 1 / points,
      hamiltonian: hermitian(
        lines,
        re.flatMap((value, at) => [value, im[at]]),
        bands,
      ),
    };
  });
  return {
    channels: [list],
    spinOrbit: correlated.some((shell) => shell[4] === 1),
    shells,
    filling,
  };
}

/** H(k) in the text format of w2dynamics or of DFTTools, which the first line tells apart. */
export function parseHkText(text: string, path: string): SampledBands {
  const lines = new NumberLines(text, path, REMEDY);
  const header = lines.line("the number of k-points");
  if (![1, 3, 4, 5].includes(header.length))
    throw lines.error("expected the number of k-points first");
  const bands =
    header.length === 1 ? readDftTools(lines, header[0]) : readW2dynamics(lines, header);
  if (lines.isAtEnd) return bands;
  lines.line("its end");
  throw lines.error(`the file goes on after the stated ${header[0]} k-points`);
}
