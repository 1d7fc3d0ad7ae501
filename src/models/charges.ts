import { leastBy } from "../linalg/arrays.js";
import { componentLabels } from "../linalg/components.js";
import { SU2 } from "../tensor/symmetry.js";
import { c, cDag, type OperatorSum, product, type Term } from "./operator-sum.js";

/** Charges Q_c = Σ_m charges[m][c] n_m. The U(1) components come first. */
export interface ModeCharges {
  /** For each component: 0 for U(1), n for Z_n, and `SU2` for the spin, whose Q is 2S_z. */
  readonly moduli: number[];
  /** [mode][component] */
  readonly charges: number[][];
}

/** The representative of a charge: itself for U(1), in 0 … n − 1 for Z_n. */
export function reduceCharge(value: number, modulus: number): number {
  // Adding 0 turns −0 into 0.
  return modulus <= 0 ? value + 0 : ((value % modulus) + modulus) % modulus;
}

/** The modes whose occupation a term changes, each with its change. */
function modeChanges({ factors }: Term): [number, number][] {
  const changes = new Map<number, number>();
  for (const { mode, creates } of factors) {
    changes.set(mode, (changes.get(mode) ?? 0) + (creates ? 1 : -1));
  }
  return [...changes].filter(([, change]) => change !== 0);
}

function subtractMultiple(target: number[], factor: number, source: readonly number[]): void {
  if (factor === 0) return;
  for (let index = 0; index < target.length; index++) target[index] -= factor * source[index];
}

/** The row and column of the non-zero entry of least magnitude. */
function smallestEntry(rows: readonly number[][]): { row: number[]; column: number } {
  const entries = rows.flatMap((row) => row.map((_, column) => ({ row, column })));
  return leastBy(entries, ({ row, column }) => Math.abs(row[column]) || Number.POSITIVE_INFINITY);
}

/**
 * Smith's elimination of an integer matrix A to diagonal form by unimodular row and column
 * operations. Returns a basis q of Z^size, each with the largest n such that A q ≡ 0 (mod n).
 */
function smithBasis(matrix: number[][], size: number): { vector: number[]; modulus: number }[] {
  const basis = Array.from({ length: size }, (_, index) => ({
    vector: new Array<number>(size).fill(0).with(index, 1),
    modulus: 0,
  }));
  let rows = matrix;
  for (;;) {
    rows = rows.filter((row) => row.some((value) => value !== 0));
    if (rows.length === 0) return basis;
    const { row: pivotRow, column } = smallestEntry(rows);
    const pivot = pivotRow[column];
    const others = rows.filter((row) => row !== pivotRow);
    for (const row of others) subtractMultiple(row, Math.round(row[column] / pivot), pivotRow);
    if (others.some((row) => row[column] !== 0)) continue;

    for (let other = 0; other < size; other++) {
      if (other === column) continue;
      const factor = Math.round(pivotRow[other] / pivot);
      pivotRow[other] -= factor * pivot;
      subtractMultiple(basis[other].vector, factor, basis[column].vector);
    }
    if (pivotRow.some((value, other) => other !== column && value !== 0)) continue;
    basis[column].modulus = Math.abs(pivot);
    rows = others;
  }
}

/** The Hermite normal form of independent integer vectors: the same lattice, in small numbers. */
function hermiteForm(vectors: number[][]): number[][] {
  const finished: number[][] = [];
  let open = vectors;
  for (let column = 0; open.length > 0; ) {
    const [pivot, ...rest] = open
      .filter((vector) => vector[column] !== 0)
      .sort((a, b) => Math.abs(a[column]) - Math.abs(b[column]));
    for (const vector of rest) {
      subtractMultiple(vector, Math.round(vector[column] / pivot[column]), pivot);
    }
    if (rest.length > 0) continue;
    if (pivot) {
      const positive = pivot.map((value) => value * Math.sign(pivot[column]));
      for (const vector of finished) {
        subtractMultiple(vector, Math.floor(vector[column] / positive[column]), positive);
      }
      finished.push(positive);
      open = open.filter((vector) => vector !== pivot);
    }
    column++;
  }
  return finished;
}

/**
 * A complete, non-redundant set of the abelian charges that every term conserves: two Fock states
 * have equal charges exactly if they differ by an integer combination of the terms' mode changes.
 */
export function conservedCharges(hamiltonian: OperatorSum, modeCount: number): ModeCharges {
  const changes = hamiltonian.terms.map(modeChanges);
  // Modes linked by hopping carry equal charges. Joining them first leaves a small matrix.
  const hops = changes.filter((change) => change.length === 2 && change[0][1] !== change[1][1]);
  const groupOf = componentLabels(
    modeCount,
    hops.map((change) => change.map(([mode]) => mode)),
  );
  const groupCount = new Set(groupOf).size;

  const rows = new Map<string, number[]>();
  for (const change of changes) {
    if (change.length === 0) continue;
    const row = new Array<number>(groupCount).fill(0);
    for (const [mode, amount] of change) row[groupOf[mode]] += amount;
    rows.set(row.join(), row);
  }
  const basis = smithBasis([...rows.values()], groupCount);
  const continuous = hermiteForm(basis.filter((q) => q.modulus === 0).map((q) => q.vector));
  const components = [
    ...continuous.map((vector) => ({ vector, modulus: 0 })),
    ...basis.filter(({ modulus }) => modulus > 1),
  ];
  return {
    moduli: components.map(({ modulus }) => modulus),
    charges: groupOf.map((group) =>
      components.map(({ vector, modulus }) => reduceCharge(vector[group], modulus)),
    ),
  };
}

/**
 * The same for a Hamiltonian that conserves the whole spin, which is then the last component.
 * @param partners the modes [up, down] of every orbital
 */
export function chargesWithSpin(
  { terms }: OperatorSum,
  partners: readonly (readonly number[])[],
): ModeCharges {
  const flips = partners.flatMap(([up, down]) => product(cDag(up), c(down)).terms);
  const { moduli, charges } = conservedCharges(
    { terms: [...terms, ...flips] },
    2 * partners.length,
  );
  const ups = new Set(partners.map(([up]) => up));
  return {
    moduli: [...moduli, SU2],
    charges: charges.map((own, mode) => [...own, ups.has(mode) ? 1 : -1]),
  };
}
