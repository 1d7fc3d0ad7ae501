import { range } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { diagonalMatrix, fromRows, type Matrix } from "../../linalg/dense/matrix.js";
import { matmul, transpose } from "../../linalg/dense/operations.js";
import { InputError } from "../../runtime/errors.js";
import { checkValue, wholeNumber } from "../../runtime/options.js";

/** A real matrix that changes each quantum number by a definite amount. */
export interface ElementaryOperator {
  readonly matrix: Matrix;
  readonly shift: readonly number[];
  /** The name of its adjoint. */
  readonly adjoint: string;
  /** Whether it changes the number of fermions by an odd amount. */
  readonly isOdd: boolean;
}

/** The Hilbert space of one site of a chain, with its named states and operators. */
export interface SiteType {
  readonly name: string;
  readonly states: readonly string[];
  /** Names of the additive quantum numbers; a chain conserves those that its Hamiltonian does. */
  readonly quantumNumbers: readonly string[];
  /** By state, then quantum number. Multiples of ½. */
  readonly values: readonly (readonly number[])[];
  /** 1 for each state with an odd number of fermions, else 0. */
  readonly parities: readonly number[];
  readonly operators: ReadonlyMap<string, ElementaryOperator>;
  /** Further operators, as sums of elementary ones. */
  readonly combinations: ReadonlyMap<string, readonly (readonly [C.Complex, string])[]>;
}

export const MAX_SITE_DIMENSION = 100;

type Basis = Pick<SiteType, "name" | "states" | "quantumNumbers" | "values" | "parities">;

function matrixOf(size: number, element: (row: number, column: number) => number): Matrix {
  const indices = range(size);
  return fromRows(indices.map((row) => indices.map((column) => element(row, column))));
}

/**
 * @param diagonals the value of each diagonal operator in each state
 * @param ladders [name, name of the adjoint, matrix]
 */
function siteType(
  basis: Basis,
  diagonals: Readonly<Record<string, readonly number[]>>,
  ladders: readonly (readonly [string, string, Matrix])[],
): SiteType {
  const operators = new Map<string, ElementaryOperator>();
  const add = (name: string, adjoint: string, matrix: Matrix): void => {
    const first = Math.max(0, matrix.data.findIndex(Boolean));
    const [row, column] = [Math.floor(first / matrix.rows), first % matrix.rows];
    const shift = basis.values[row].map((value, index) => value - basis.values[column][index]);
    const isOdd = basis.parities[row] !== basis.parities[column];
    operators.set(name, { matrix, shift, adjoint, isOdd });
  };
  for (const [name, values] of Object.entries(diagonals)) add(name, name, diagonalMatrix(values));
  for (const [name, adjoint, matrix] of ladders) {
    add(name, adjoint, matrix);
    add(adjoint, name, transpose(matrix));
  }
  const combinations = new Map<string, [C.Complex, string][]>();
  if (operators.has("S+")) {
    const withLadders = (raising: C.Complex): [C.Complex, string][] => [
      [raising, "S+"],
      [C.conjugate(raising), "S-"],
    ];
    combinations.set("Sx", withLadders(C.complex(0.5))).set("Sy", withLadders(C.complex(0, -0.5)));
  }
  return { ...basis, operators, combinations };
}

/** States "up" (Sz = S), its lower Sz such as "0" or "-0.5", and "down". Sz, S+, S-, Sx, Sy. */
export function spinSite(spin = 0.5): SiteType {
  const size = 2 * spin + 1;
  if (!Number.isInteger(size) || size < 2 || size > MAX_SITE_DIMENSION) {
    throw new InputError("spin", `is ${spin}`, "Give 0.5, 1, 1.5, … below 50");
  }
  const sz = Array.from({ length: size }, (_, state) => spin - state);
  const raising = matrixOf(size, (row, column) =>
    row + 1 === column ? Math.sqrt(spin * (spin + 1) - sz[row] * sz[column]) : 0,
  );
  const basis = {
    name: `spin ${spin}`,
    states: ["up", ...sz.slice(1, -1).map(String), "down"],
    quantumNumbers: ["Sz"],
    values: sz.map((value) => [value]),
    parities: sz.map(() => 0),
  };
  return siteType(basis, { Sz: sz }, [["S+", "S-", raising]]);
}

/** A spinless fermion. States "0" and "1". c, cdag, n. */
export function fermionSite(): SiteType {
  const basis = {
    name: "fermion",
    states: ["0", "1"],
    quantumNumbers: ["N"],
    values: [[0], [1]],
    parities: [0, 1],
  };
  const annihilator = matrixOf(2, (row, column) => (row < column ? 1 : 0));
  return siteType(basis, { n: [0, 1] }, [["c", "cdag", annihilator]]);
}

/**
 * States "0", "up", "down" and "2" = c†↑ c†↓ |0⟩. c_up, c_down, cdag_up, cdag_down, n_up, n_down,
 * n, double (n↑ n↓), and the spin operators.
 */
export function electronSite(): SiteType {
  const up = [0, 1, 0, 1];
  const down = [0, 0, 1, 1];
  const n = [0, 1, 1, 2];
  const sz = [0, 0.5, -0.5, 0];
  const cUp = matrixOf(4, (row, column) => (row + 1 === column ? up[column] : 0));
  const cDown = matrixOf(4, (row, column) => (row + 2 === column ? 1 - 2 * up[column] : 0));
  const basis = {
    name: "electron",
    states: ["0", "up", "down", "2"],
    quantumNumbers: ["N", "Sz"],
    values: n.map((count, state) => [count, sz[state]]),
    parities: n.map((count) => count % 2),
  };
  return siteType(basis, { n_up: up, n_down: down, n, double: [0, 0, 0, 1], Sz: sz }, [
    ["c_up", "cdag_up", cUp],
    ["c_down", "cdag_down", cDown],
    ["S+", "S-", matmul(transpose(cUp), cDown)],
  ]);
}

/**
 * Up to `maxOccupation` bosons in all. One species has the states "0", "1", … and b, bdag, n. Two
 * have "0,0", "1,0", … and b_1, bdag_1, n_1, the same for 2, n = n_1 + n_2 and m = n_1 − n_2.
 */
export function bosonSite(maxOccupation: number, species = 1): SiteType {
  checkValue("species", species, wholeNumber(1, 2));
  const largest = species === 1 ? MAX_SITE_DIMENSION - 1 : 12;
  checkValue("maxOccupation", maxOccupation, wholeNumber(1, largest));
  const upTo = (last: number): number[] => range(last + 1);
  const values = upTo(maxOccupation).flatMap((total) =>
    species === 1 ? [[total]] : upTo(total).map((second) => [total - second, second]),
  );
  const suffixes = species === 1 ? [""] : ["_1", "_2"];
  const basis = {
    name: `${species} boson species up to ${maxOccupation}`,
    states: values.map(String),
    quantumNumbers: suffixes.map((suffix) => `N${suffix}`),
    values,
    parities: values.map(() => 0),
  };
  const annihilator = (kind: number): Matrix =>
    matrixOf(values.length, (row, column) => {
      const lowered = values[column].with(kind, values[column][kind] - 1);
      return basis.states[row] === String(lowered) ? Math.sqrt(values[column][kind]) : 0;
    });
  const diagonals: Record<string, number[]> = { n: values.map(([a, b = 0]) => a + b) };
  if (species === 2) {
    diagonals.n_1 = values.map(([a]) => a);
    diagonals.n_2 = values.map(([, b]) => b);
    diagonals.m = values.map(([a, b]) => a - b);
  }
  const ladders = suffixes.map(
    (end, kind) => [`b${end}`, `bdag${end}`, annihilator(kind)] as const,
  );
  return siteType(basis, diagonals, ladders);
}
