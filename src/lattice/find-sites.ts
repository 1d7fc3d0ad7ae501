import { range } from "../linalg/arrays.js";
import { abs } from "../linalg/complex.js";
import { componentLabels } from "../linalg/components.js";
import { blockDiagonal } from "../linalg/dense/blocks.js";
import { diagonalMatrix, diagonalOf, entry, type Matrix, square } from "../linalg/dense/matrix.js";
import {
  adjoint,
  matmul,
  realIfPossible,
  transformed,
  transpose,
} from "../linalg/dense/operations.js";
import { dissipativePart, hermitianPart } from "../linalg/dense/small-matrix.js";
import { mean } from "../linalg/statistics.js";
import type { PlacedShell } from "./band-model.js";
import { areClose, crystalFieldFrame, findRotation, inFrame, isEvenInTime } from "./frames.js";
import { patternsOf, project } from "./local-symmetry.js";
import type { LocalSymmetry, Site } from "./sites.js";
import type { ShellSum } from "./sums/shell-sum.js";
import { summedHere } from "./sums/summing.js";

export interface SiteSearch {
  readonly spinOrbit: boolean;
  /** The orbitals of each shell, as columns over its rows. With spin-orbit coupling, all up and then all down. */
  readonly frames: readonly Matrix[];
  /** Whether to go on from those to the orbitals of the crystal field. */
  readonly diagonalizes?: boolean;
  /** In a magnet, the direction of each shell's moment: 1 or −1. */
  readonly moments?: readonly number[];
  /** Local functions that differ by less than this energy count as equal. */
  readonly tolerance: number;
  /** The same between the Δ of two atoms, which hoppings that are cut off make a little unlike. */
  readonly hybridizationTolerance: number;
}

type Spins = Pick<SiteSearch, "spinOrbit" | "moments">;

/** Energies at which shells are compared, in half bandwidths from their mean level. */
const PROBES = [
  [0.17, 0.25],
  [-0.31, 0.3],
];
const MAX_ROUNDS = 6;

/** The spin channels of the lattice, in the order of a shell's own up and down. */
function channelsOf({ bands }: ShellSum, { moments, spinOrbit }: Spins, shell: number): number[] {
  if (spinOrbit || (bands.channels === 1 && !moments)) return [0];
  return moments?.[shell] === -1 ? [1, 0] : [0, 1];
}

/** Samples of each shell's Δ, for a static Σ by shell and by the shell's own spin. */
function probe(
  sum: ShellSum,
  search: Spins,
  selfEnergy: (shell: number, spin: number) => Matrix,
): Matrix[][] {
  const { min, max } = sum.bands.bandEdges;
  const centre = mean(sum.levels(0).flatMap(diagonalOf));
  const orders = sum.shells.map((_, shell) => channelsOf(sum, search, shell));
  const byChannel = range(orders[0].length).map((channel) => {
    const values = orders.map((order, shell) => selfEnergy(shell, order.indexOf(channel)));
    return PROBES.map(([re, im]) => {
      const z = { re: centre + (re * (max - min)) / 2, im: (im * (max - min)) / 2 };
      return summedHere(sum.evaluate(channel, z, values)).hybridizations;
    });
  });
  return orders.map((order, shell) =>
    order
      .flatMap((channel) => byChannel[channel].map((deltas) => deltas[shell]))
      .flatMap(({ data, rows }) => [hermitianPart(data, rows), dissipativePart(data, rows)])
      .map(square),
  );
}

function symmetryOf(samples: readonly Matrix[], tolerance: number): LocalSymmetry {
  const orbitals = range(samples[0].rows);
  const links = orbitals
    .flatMap((a) => range(a).map((b) => [a, b]))
    .filter(([a, b]) => !samples.every((sample) => abs(entry(sample, a, b)) <= tolerance));
  const labels = componentLabels(orbitals.length, links);
  const blocks = labels.map((label) => labels.indexOf(label));
  const diagonal = blocks.every((block, orbital) => block === orbital);
  const areEquivalent = (a: number, b: number): boolean =>
    samples.every(
      (sample) => Math.abs(entry(sample, a, a).re - entry(sample, b, b).re) <= tolerance,
    );
  const representatives: number[] = [];
  for (const a of orbitals) {
    representatives.push((diagonal ? representatives.find((b) => areEquivalent(a, b)) : a) ?? a);
  }
  const real = samples.every((sample) => areClose(sample.data, transpose(sample).data, tolerance));
  return { representatives, diagonal, blocks, real, particleHole: false };
}

function ownFrame(samples: readonly Matrix[], search: SiteSearch, shell: number): Matrix {
  const frame = search.frames[shell];
  if (!search.diagonalizes) return frame;
  return matmul(
    frame,
    crystalFieldFrame(
      samples.map((sample) => inFrame(frame, sample)),
      search.tolerance,
    ),
  );
}

/** A Σ that differs exactly where the labels do. */
function genericSelfEnergy({ bands: { bandEdges } }: ShellSum, labels: readonly number[]): Matrix {
  return diagonalMatrix(
    labels.map((label) => 0.1 * (bandEdges.max - bandEdges.min) * Math.sin(label)),
  );
}

/** For each shell, ε_loc and then samples of Δ: Hermitian matrices with the symmetry of its local functions. */
export function bareSamples(sum: ShellSum, spins: Spins): Matrix[][] {
  const free = probe(sum, spins, (shell, spin) =>
    genericSelfEnergy(
      sum,
      sum.shells[shell].map(() => (spins.moments ? spin : 0)),
    ),
  );
  return free.map((values, shell) => [
    ...channelsOf(sum, spins, shell).map((channel) => sum.levels(channel)[shell]),
    ...values,
  ]);
}

/** Each shell joins the first earlier one of which it is a rotated image. */
function placeShells(
  sum: ShellSum,
  search: SiteSearch,
  unscaled: readonly Matrix[][],
  frames: readonly Matrix[],
): PlacedShell[] {
  const { shells } = sum;
  const { moments, tolerance, hybridizationTolerance } = search;
  const levelCount = channelsOf(sum, search, 0).length;
  const samples = unscaled.map((values) =>
    values.map((sample, at) =>
      at < levelCount
        ? sample
        : square(sample.data.map((value) => (value * tolerance) / hybridizationTolerance)),
    ),
  );
  const firsts: number[] = [];
  return shells.map((orbitals, shell) => {
    const own = { orbitals, isFlipped: moments?.[shell] === -1 };
    for (const [site, first] of firsts.entries()) {
      if (shells[first].length !== orbitals.length) continue;
      const guess = matmul(frames[shell], adjoint(frames[first]));
      // An exact image comes first: the looser bound on Δ would let a poorer rotation pass.
      const rotation =
        findRotation(unscaled[first], unscaled[shell], guess, tolerance) ??
        findRotation(samples[first], samples[shell], guess, tolerance);
      if (rotation) return { ...own, site, frame: matmul(rotation, frames[first]) };
    }
    return { ...own, site: firsts.push(shell) - 1, frame: frames[shell] };
  });
}

/** The largest difference between the local functions of equivalent shells. */
function mismatchOf(shells: readonly PlacedShell[], samples: readonly Matrix[][]): number {
  const local = shells.map(({ frame }, shell) =>
    samples[shell].flatMap((sample) => [...inFrame(frame, sample).data]),
  );
  return shells.reduce((largest, { site }, shell) => {
    const first = local[shells.findIndex((other) => other.site === site)];
    return local[shell].reduce(
      (most, value, at) => Math.max(most, Math.abs(value - first[at])),
      largest,
    );
  }, 0);
}

/**
 * Finds the equivalent shells, their frames, and the blocks and degeneracies within each. These are
 * split until a Σ that tells apart all that differs splits them no further.
 *
 * @param cells how many of the user's cells the bands' one spans
 */
export function findSites(
  sum: ShellSum,
  search: SiteSearch,
  cells: number,
): { sites: Site[]; shells: PlacedShell[]; mismatch: number } {
  const { spinOrbit, moments, tolerance } = search;
  const levelsOf = (shell: number): Matrix[] =>
    channelsOf(sum, search, shell).map((channel) => sum.levels(channel)[shell]);
  const bare = bareSamples(sum, search);
  const frames = bare.map((values, shell) => ownFrame(values, search, shell));

  let samples = bare;
  for (let round = 0, known = ""; ; round++) {
    const shells = placeShells(sum, search, samples, frames);
    const firsts = range(shells.length).filter(
      (at) => shells.findIndex(({ site }) => site === shells[at].site) === at,
    );
    const local = (values: readonly Matrix[], shell: number): Matrix[] =>
      values.map((value) => inFrame(frames[shell], value));
    const symmetries = firsts.map((first) => symmetryOf(local(samples[first], first), tolerance));
    const found = JSON.stringify([shells.map(({ site }) => site), symmetries]);
    if (found !== known && round < MAX_ROUNDS) {
      known = found;
      const more = probe(sum, search, (shell, spin) => {
        const { site, frame } = shells[shell];
        const { diagonal, representatives } = symmetries[site];
        // Only a Σ that is sure to have the crystal's symmetry may be tried.
        const classes = representatives.map((first) => (diagonal && !spinOrbit ? first : 0));
        return transformed(
          frame,
          genericSelfEnergy(
            sum,
            classes.map((label) => 1 + label + 17 * site + 8 * spin),
          ),
        );
      });
      samples = samples.map((values, shell) => [...values, ...more[shell]]);
      continue;
    }
    const sites = firsts.map((first, site): Site => {
      const symmetry = symmetries[site];
      const blocks = local(levelsOf(first), first).map(({ data, rows }) =>
        square(project(hermitianPart(data, rows), rows, patternsOf(symmetry))),
      );
      const isSplit = spinOrbit
        ? !isEvenInTime(local(bare[first], first), tolerance)
        : sum.bands.channels > 1;
      return {
        orbitals: blocks[0].rows / (spinOrbit ? 2 : 1),
        spinOrbit,
        levels: realIfPossible(
          blockDiagonal(spinOrbit ? blocks : [blocks[0], blocks[blocks.length - 1]]),
        ),
        symmetry,
        multiplicity: shells.filter((shell) => shell.site === site).length / cells,
        spins: moments ? "ordered" : isSplit ? "split" : "alike",
      };
    });
    return { sites, shells, mismatch: mismatchOf(shells, bare) };
  }
}
