import { type Complex, complex } from "../../src/linalg/complex.js";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import { type DiscreteProblem, spinDegenerateBath } from "../../src/models/anderson-model.js";
import { kanamori } from "../../src/models/interactions.js";
import { n, product, sum } from "../../src/models/operator-sum.js";

/** G_ij between two modes, at the first Matsubara frequency or at τ = β/2. */
export interface GreenValue {
  readonly at: "first-frequency" | "half-beta";
  readonly modes: readonly [number, number];
  readonly value: Complex;
}

/** A standard finite-temperature test of impurity solvers, with exact values to 8 decimals. */
export interface Benchmark {
  readonly name: string;
  readonly beta: number;
  readonly problem: DiscreteProblem;
  /** The whole exact G, in the reference collection: see `benchmarkGreen`. */
  readonly referenceFile: string;
  readonly groundEnergy: number;
  /** Of each mode. */
  readonly occupations: readonly number[];
  /** Of orbital 0. */
  readonly doubleOccupancy?: number;
  readonly green: readonly GreenValue[];
}

type Rows = readonly (readonly number[])[];

/** The rows of a matrix that acts alike on both spins. */
export function bothSpins(rows: Rows): number[][] {
  const padding = rows[0].map(() => 0);
  return [...rows.map((row) => [...row, ...padding]), ...rows.map((row) => [...padding, ...row])];
}

function twice(values: readonly number[]): number[] {
  return [...values, ...values];
}

function atFirstFrequency(i: number, j: number, re: number, im: number): GreenValue {
  return { at: "first-frequency", modes: [i, j], value: complex(re, im) };
}

function kanamoriProblem(U: number, h: Rows, energies: number[], V: Rows): DiscreteProblem {
  return {
    orbitals: h.length,
    spinOrbit: false,
    oneBody: fromRows(bothSpins(h)),
    interaction: kanamori({ orbitals: h.length, U, J: 0.2 }),
    bath: spinDegenerateBath(energies, V),
  };
}

function orbitalInField(energies: number[], couplings: number[]): DiscreteProblem {
  const oneBody = fromRows([
    [-2.2, 0],
    [0, -1.8],
  ]);
  return { ...kanamoriProblem(5, [[0]], energies, [couplings]), oneBody };
}

export const hubbardAtom: Benchmark = {
  name: "Hubbard atom",
  beta: 5,
  problem: orbitalInField([], []),
  referenceFile: "reference/impurity/hubbard_atom.exact.h5",
  groundEnergy: -2.2,
  occupations: [0.88078413, 0.11920126],
  green: [atFirstFrequency(0, 0, 0.32963852, -0.11481527)],
};

export const andersonModel: Benchmark = {
  name: "Anderson model, two bath levels",
  beta: 5,
  problem: orbitalInField([0, 4], [2, 5]),
  referenceFile: "reference/impurity/siam.ed.h5",
  groundEnergy: -8.84634321,
  occupations: [0.58496118, 0.55606326],
  doubleOccupancy: 0.29538265,
  green: [atFirstFrequency(0, 0, 0.05824012, -0.08593113)],
};

export const dimer: Benchmark = {
  name: "two orbitals, off-diagonal bath",
  beta: 5,
  problem: kanamoriProblem(
    1,
    [
      [0, -0.2],
      [-0.2, 0.1],
    ],
    [0.27, -0.4],
    new Array(2).fill([1, 1]),
  ),
  referenceFile: "reference/impurity/dimer.ed.h5",
  groundEnergy: -4.17067823,
  occupations: twice([0.25155834, 0.23239094]),
  doubleOccupancy: 0.05381889,
  green: [
    atFirstFrequency(0, 0, -0.39399308, -0.45434775),
    atFirstFrequency(0, 1, 0.38030325, 0.27000429),
  ],
};

/** Each spin couples with V = 1 to the bath [[0.2, −0.1], [−0.1, 0.15]], here diagonalised. */
function spinOrbitDimerProblem(): DiscreteProblem {
  const splitting = Math.hypot(0.025, 0.1);
  const angle = Math.atan2(-0.1, 0.025) / 2;
  const rotation = [
    [Math.cos(angle), -Math.sin(angle)],
    [Math.sin(angle), Math.cos(angle)],
  ];
  return {
    orbitals: 2,
    spinOrbit: true,
    oneBody: fromRows([
      [-0.25, complex(-1, -1), 0, complex(0, -1)],
      [complex(-1, 1), -0.15, complex(0, 1), 0],
      [0, complex(0, -1), -0.25, complex(-1, -1)],
      [complex(0, 1), 0, complex(-1, 1), -0.15],
    ]),
    interaction: sum(
      product(sum(n(0), n(1)), sum(n(2), n(3))),
      product(0.3, n(0), n(1)),
      product(0.3, n(2), n(3)),
    ),
    bath: spinDegenerateBath([0.175 + splitting, 0.175 - splitting], rotation),
  };
}

export const spinOrbitDimer: Benchmark = {
  name: "spin-orbit dimer, complex",
  beta: 5,
  problem: spinOrbitDimerProblem(),
  referenceFile: "reference/impurity/dimer_soc.ed.h5",
  groundEnergy: -4.31265962,
  occupations: twice([0.42371876, 0.39805253]),
  green: [
    atFirstFrequency(0, 0, -0.02027498, -0.31175443),
    atFirstFrequency(0, 1, 0.1334492, 0.07852617),
  ],
};

export const trimer: Benchmark = {
  name: "three orbitals",
  beta: 5,
  problem: kanamoriProblem(
    1,
    [
      [0, -0.2, -0.2],
      [-0.2, 0.1, -0.2],
      [-0.2, -0.2, 0.2],
    ],
    [0.27, -0.4, 0.15],
    new Array(3).fill([1, 1, 1]),
  ),
  referenceFile: "reference/impurity/trimer.ed.h5",
  groundEnergy: -6.4800282,
  occupations: twice([0.18786747, 0.17491384, 0.16289853]),
  doubleOccupancy: 0.0303564,
  green: [atFirstFrequency(0, 0, -0.51206975, -0.47544317)],
};

export const diagonalKanamori: Benchmark = {
  name: "two orbitals, diagonal bath",
  beta: 10,
  problem: kanamoriProblem(
    2,
    [
      [-1, 0],
      [0, -1],
    ],
    twice([-2.3, 2.3]),
    bothSpins([[1, 1]]),
  ),
  referenceFile: "reference/impurity/kanamori_diag.ed.h5",
  groundEnergy: -11.48663203,
  occupations: new Array(4).fill(0.29579019),
  doubleOccupancy: 0.03711652,
  green: [{ at: "half-beta", modes: [0, 0], value: complex(-0.10390467) }],
};

/** The two spinless levels stand as the two spins of one orbital. */
export const complexSpinless: Benchmark = {
  name: "two spinless levels, complex",
  beta: 10,
  problem: {
    orbitals: 1,
    spinOrbit: true,
    oneBody: fromRows([
      [-0.2, complex(0, 0.1)],
      [complex(0, -0.1), -0.3],
    ]),
    interaction: product(3, n(0), n(1)),
    bath: {
      kind: "levels",
      energies: Float64Array.of(0.1, 0),
      couplings: fromRows([
        [0.5, 0.1],
        [0.1, 0.5],
      ]),
    },
  },
  referenceFile: "reference/impurity/complex_spinless.ed.h5",
  groundEnergy: -0.8809824,
  occupations: [0.31457951, 0.36936438],
  green: [{ at: "half-beta", modes: [0, 1], value: complex(0.01982042, 0.00857701) }],
};

/** Problems 1 to 7 of the reference collection, in its order. */
export const BENCHMARKS: readonly Benchmark[] = [
  hubbardAtom,
  andersonModel,
  dimer,
  spinOrbitDimer,
  trimer,
  diagonalKanamori,
  complexSpinless,
];
