import { type Gf, zeroGf } from "../gf/gf.js";
import type { ImaginaryFrequencyMesh } from "../gf/mesh.js";
import type { Lattice } from "../lattice/lattice.js";
import { shapesOf } from "../lattice/sites.js";
import { sumsOf } from "../lattice/sums/lattice-sums.js";
import { type Summing, summedHere, together, withoutSums } from "../lattice/sums/summing.js";
import { NumericalError } from "../runtime/errors.js";

const FILLING_TOLERANCE = 1e-10;
const MAX_EXPANSIONS = 40;
const MAX_REFINEMENTS = 100;

/** A gap ends where the filling has changed by this much. */
const PLATEAU_HEIGHT = 3e-4;
/** A flat stretch counts as a gap from this fraction of the half bandwidth on. */
const PLATEAU_WIDTH = 0.01;
/** Electrons per half bandwidth. Where the filling rises faster, no plateau is looked for. */
const STEEP = (10 * PLATEAU_HEIGHT) / PLATEAU_WIDTH;

export function halfBandwidthOf({ bandEdges }: Pick<Lattice, "bandEdges">): number {
  return (bandEdges.max - bandEdges.min) / 2;
}

/**
 * A zero of a function that rises overall. It is bracketed by doubling steps from `guess`, and then
 * refined by false position (Anderson and Björck 1973).
 */
function* risingZero(
  f: (x: number) => Summing<number>,
  guess: number,
  firstStep: number,
): Summing<number> {
  let far = { x: guess, y: yield* f(guess) };
  let near = far;
  for (let count = 0; !(far.y * near.y < 0); count++) {
    if (Math.abs(near.y) <= FILLING_TOLERANCE) return near.x;
    if (count === MAX_EXPANSIONS || Number.isNaN(near.y)) {
      throw new NumericalError(
        "No chemical potential gives the filling. Check the self-energy that the run starts from.",
      );
    }
    far = near;
    const x = far.x - Math.sign(far.y) * firstStep * 2 ** count;
    near = { x, y: yield* f(x) };
  }
  for (let count = 0; count < MAX_REFINEMENTS; count++) {
    if (Math.abs(near.y) <= FILLING_TOLERANCE || Math.abs(near.x - far.x) < 1e-11 * firstStep)
      break;
    const x = near.x - (near.y * (near.x - far.x)) / (near.y - far.y);
    const y = yield* f(x);
    // The floor keeps a plateau from throwing the next point onto the far end.
    const shrink = Math.max(0.25, 1 - y / near.y);
    far = y * near.y < 0 ? near : { x: far.x, y: far.y * shrink };
    near = { x, y };
  }
  return near.x;
}

export function findRisingZero(f: (x: number) => number, guess: number, firstStep: number): number {
  return summedHere(risingZero((x) => withoutSums(f(x)), guess, firstStep));
}

/** Files state their electron count with rounding errors. */
export function isWhole(filling: number): boolean {
  return Math.abs(filling - Math.round(filling)) < 1e-5;
}

/** Whether the filling is right at `mu` and on one side of it, as in a band insulator. */
export function* isOnPlateau(
  lattice: Lattice,
  selfEnergy: Gf<ImaginaryFrequencyMesh>,
  filling: number,
  mu: number,
): Summing<boolean> {
  const step = PLATEAU_WIDTH * halfBandwidthOf(lattice);
  function* isRight(trial: number): Summing<boolean> {
    return Math.abs((yield* sumsOf(lattice).filling(selfEnergy, trial)) - filling) < PLATEAU_HEIGHT;
  }
  if (!isWhole(filling) || !(yield* isRight(mu))) return false;
  return (yield* isRight(mu - step)) || (yield* isRight(mu + step));
}

/** The steps of `findChemicalPotential`. */
export function* searchChemicalPotential(
  lattice: Lattice,
  selfEnergy: Gf<ImaginaryFrequencyMesh>,
  filling: number,
  guess = (lattice.bandEdges.max + lattice.bandEdges.min) / 2,
): Summing<number> {
  const width = halfBandwidthOf(lattice);
  const trials: { mu: number; value: number }[] = [];
  function* excess(mu: number, margin = 0): Summing<number> {
    const value = (yield* sumsOf(lattice).filling(selfEnergy, mu)) - filling;
    trials.unshift({ mu, value });
    return value - margin;
  }
  const mu = yield* risingZero(excess, guess, 0.1 * width);
  const [last, before = last] = trials;
  const slope = (width * (last.value - before.value)) / (last.mu - before.mu);
  if (slope > STEEP || !(yield* isOnPlateau(lattice, selfEnergy, filling, mu))) return mu;
  const [lower, upper] = yield* together(
    [-1, 1].map((side) =>
      risingZero((trial) => excess(trial, side * PLATEAU_HEIGHT), mu, 0.1 * width),
    ),
  );
  return (lower + upper) / 2;
}

/** The μ at which the lattice holds `filling` electrons per cell; in a gap, its middle. */
export function findChemicalPotential(
  lattice: Lattice,
  selfEnergy: Gf<ImaginaryFrequencyMesh>,
  filling: number,
  guess?: number,
): number {
  return summedHere(searchChemicalPotential(lattice, selfEnergy, filling, guess));
}

const freePotentials = new WeakMap<Lattice, Map<number, number>>();

/** μ without any Σ, near enough for the scales of a lattice and as a guess. It is found once. */
export function freeChemicalPotential(lattice: Lattice, filling: number): number {
  const known = freePotentials.get(lattice) ?? new Map<number, number>();
  freePotentials.set(lattice, known);
  if (!known.has(filling)) {
    const [min, max] = [1e-3, 1e3].map((ratio) => ratio * halfBandwidthOf(lattice));
    const free = zeroGf({ kind: "imaginary-axis", min, max, size: 40 }, shapesOf(lattice.sites));
    known.set(filling, findChemicalPotential(lattice, free, filling));
  }
  return known.get(filling) as number;
}
