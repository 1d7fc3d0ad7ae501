// Two stable ways to use the transfer matrix of a strip, whose slices are of one size and joined
// by invertible hoppings: ψ_(i+1) = T₂₁ ψ_(i−1) + T₂₂ ψ_i.
import { range } from "../linalg/arrays.js";
import {
  aboveEachOther,
  besideEachOther,
  columnRange,
  joinBlocks,
  rowRange,
} from "../linalg/dense/blocks.js";
import { inverse, lu, solve } from "../linalg/dense/factorize.js";
import { identity, type Matrix, zeros } from "../linalg/dense/matrix.js";
import { largestPart, matmul, minus, submatrix, times } from "../linalg/dense/operations.js";
import { type SweepStep, sweepBack } from "./recursive-green.js";
import type { Slice, SliceSolver } from "./slices.js";

/** A block ends before its transfer matrix outgrows this: rounding errors grow with it. */
const BLOCK_GROWTH = 1e4;

/** (T₂₁ T₂₂) of a slice inside the strip. */
function transferRow({ back, own, ahead }: Slice): Matrix {
  return times(-1, solve(ahead, besideEachOther(back, own)));
}

/** ψ on the last slice, given the step before it. */
function closingStep({ back, own, ahead, source }: Slice, previous: SweepStep): SweepStep {
  const driven = minus(source as Matrix, matmul(back, previous.free));
  return { free: solve(minus(own, matmul(back, previous.follows)), driven), follows: ahead };
}

/**
 * The recursion of Usuki et al. (1995) for ψ_i = C₁ + C₂ ψ_(i+1), as in Novakovic (2012), appendix
 * D: C₂′ = (T₂₁ C₂ + T₂₂)⁻¹ and C₁′ = −C₂′ T₂₁ C₁.
 */
export function usuki(slices: readonly Slice[], columns: number): Matrix[] {
  const { own, ahead, source } = slices[0];
  const width = own.rows;
  let last: SweepStep = { free: solve(own, source as Matrix), follows: solve(own, ahead) };
  const steps = [last];
  for (const slice of slices.slice(1, -1)) {
    const row = transferRow(slice);
    const [t21, t22] = [columnRange(row, 0, width), columnRange(row, width)];
    const follows = inverse(minus(matmul(t21, last.follows), t22));
    last = { free: matmul(follows, matmul(t21, last.free)), follows };
    steps.push(last);
  }
  return sweepBack([...steps, closingStep(slices[slices.length - 1], last)], columns);
}

/** Takes the pair u = (ψ_(i−1), ψ_i) one slice on. */
function advanced(row: Matrix, pair: Matrix): Matrix {
  return aboveEachOther(rowRange(pair, row.rows), matmul(row, pair));
}

interface Block {
  readonly rows: Matrix[];
  transfer: Matrix;
}

function blocksOf(rows: readonly Matrix[], length: number | undefined): Block[] {
  const blocks: Block[] = [];
  for (const row of rows) {
    const last = blocks.at(-1);
    const longer = last && last.rows.length !== length && advanced(row, last.transfer);
    if (longer && (length !== undefined || largestPart(longer) <= BLOCK_GROWTH)) {
      last.rows.push(row);
      last.transfer = longer;
    } else {
      blocks.push({ rows: [row], transfer: advanced(row, identity(row.columns)) });
    }
  }
  return blocks;
}

/**
 * Eliminates the first `count` unknowns from more equations than that, with row pivoting.
 * Gives them in terms of the other columns, and the equations that are left.
 */
function eliminateWindow(window: Matrix, count: number): { solved: Matrix; left: Matrix } {
  const padding = zeros(window.rows, window.rows - count);
  const { pivots } = lu(besideEachOther(columnRange(window, 0, count), padding));
  const order = range(window.rows);
  for (let step = 0; step < count; step++) {
    [order[step], order[pivots[step]]] = [order[pivots[step]], order[step]];
  }
  const sorted = submatrix(window, order, range(window.columns));
  const [top, bottom] = [rowRange(sorted, 0, count), rowRange(sorted, count)];
  const solved = solve(columnRange(top, 0, count), columnRange(top, count));
  const left = minus(columnRange(bottom, count), matmul(columnRange(bottom, 0, count), solved));
  return { solved, left };
}

/**
 * The renormalised transfer matrix (Gao, Zhang and Lu 2014): products over short blocks, and the
 * pairs u between the blocks as unknowns, eliminated with pivoting in a moving window.
 * @param blockLength slices in a block. Default: as many as keep its product small.
 */
export function renormalizedTransfer(blockLength?: number): SliceSolver {
  return (slices, columns) => {
    const [first, last] = [slices[0], slices[slices.length - 1]];
    const size = 2 * first.own.rows;
    const blocks = blocksOf(slices.slice(1, -1).map(transferRow), blockLength);
    // The rows (K | q) of the condition K u = q that the left part puts on the current pair.
    let condition = besideEachOther(first.own, first.ahead, first.source as Matrix);
    const steps = blocks.map(({ transfer }): SweepStep => {
      const window = joinBlocks([
        [columnRange(condition, 0, size), zeros(size / 2, size), columnRange(condition, size)],
        [transfer, times(-1, identity(size)), zeros(size, columns)],
      ]);
      const { solved, left } = eliminateWindow(window, size);
      condition = left;
      return { free: columnRange(solved, size), follows: columnRange(solved, 0, size) };
    });
    const end = aboveEachOther(
      condition,
      besideEachOther(last.back, last.own, last.source as Matrix),
    );
    const free = solve(columnRange(end, 0, size), columnRange(end, size));
    const pairs = sweepBack([...steps, { free, follows: zeros(size, 0) }], columns);
    const psi = blocks.flatMap(({ rows }, index) => {
      let pair = pairs[index];
      return rows.map((row) => {
        const state = rowRange(pair, 0, size / 2);
        pair = advanced(row, pair);
        return state;
      });
    });
    return [...psi, rowRange(free, 0, size / 2), rowRange(free, size / 2)];
  };
}
