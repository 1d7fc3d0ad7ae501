// H = (p + A)²/2m + V on a periodic grid, with ħ = e = 1 (Wang and Midgley 2007).
import { extremes, largestModulus } from "../linalg/arrays.js";
import { complex } from "../linalg/complex.js";
import { arraySpace } from "../linalg/krylov/vector-space.js";
import {
  type Axis,
  type Grid,
  momenta,
  momentumFunction,
  type Operator,
  weighted,
} from "./grid.js";

export type Derivative = "fft" | "five-point" | "seven-point";

export interface Particle {
  readonly grid: Grid;
  /** Default 1. */
  readonly mass?: number;
  /** On the points of the grid. */
  readonly potential?: Float64Array;
  /** A_x and A_y on the points of the grid. */
  readonly vectorPotential?: readonly [Float64Array, Float64Array];
  /** Default "fft". */
  readonly derivative?: Derivative;
}

/** Weights of the neighbours 1, 2, … in central differences for f′ and f″. */
const STENCILS = {
  "five-point": { first: [2 / 3, -1 / 12], second: [4 / 3, -1 / 12] },
  "seven-point": { first: [3 / 4, -3 / 20, 1 / 60], second: [3 / 2, -3 / 20, 1 / 90] },
};

/** What p (order 1) or p² (order 2) does to a plane wave of momentum k. */
export function derivativeSymbol(
  { grid: { spacing }, derivative = "fft" }: Particle,
  order: 1 | 2,
): (k: number) => number {
  if (derivative === "fft") return (k) => k ** order;
  const { first, second } = STENCILS[derivative];
  const wave = order === 1 ? Math.sin : (angle: number): number => 1 - Math.cos(angle);
  return (k) =>
    (order === 1 ? first : second).reduce(
      (sum, weight, index) =>
        sum + (2 * weight * wave((index + 1) * k * spacing)) / spacing ** order,
      0,
    );
}

export interface Hamiltonian {
  readonly apply: Operator;
  /** Bounds that enclose the whole spectrum. */
  readonly min: number;
  readonly max: number;
}

const space = arraySpace(true);
const ONE = complex(1);

/** (p + A)²/2m along one axis. It is not negative, since each symbol of p² exceeds that of p, squared. */
function kineticTerm(particle: Particle, axis: Axis): { apply: Operator; max: number } {
  const { grid, mass = 1 } = particle;
  const symbol = derivativeSymbol(particle, 2);
  const free = momentumFunction(grid, axis, (k) => symbol(k) / (2 * mass));
  const fastest = Math.sqrt(extremes(momenta(grid, axis).map(symbol)).max);
  const a = particle.vectorPotential?.[axis];
  const strongest = a ? largestModulus(a) : 0;
  const max = (fastest + strongest) ** 2 / (2 * mass);
  if (!a || strongest === 0) return { apply: free, max };
  const p = momentumFunction(grid, axis, derivativeSymbol(particle, 1));
  const apply: Operator = (psi) => {
    const aPsi = weighted(a, psi);
    const coupling = space.axpy(ONE, p(aPsi), weighted(a, space.axpy(ONE, aPsi, p(psi))));
    return space.axpy(complex(1 / (2 * mass)), coupling, free(psi));
  };
  return { apply, max };
}

export function hamiltonianOf(particle: Particle): Hamiltonian {
  const { grid, potential = new Float64Array(1) } = particle;
  const axes: Axis[] = grid.points[1] > 1 ? [0, 1] : [0];
  const terms = axes.map((axis) => kineticTerm(particle, axis));
  const { min, max: highest } = extremes(potential);
  return {
    apply: (psi) =>
      terms.reduce((sum, term) => space.axpy(ONE, term.apply(psi), sum), weighted(potential, psi)),
    min,
    max: terms.reduce((sum, term) => sum + term.max, highest),
  };
}
