import { combine, mapValues, resolvent, shift } from "../gf/arithmetic.js";
import { totalDensity } from "../gf/density.js";
import { type Gf, valueAt, zeroGf } from "../gf/gf.js";
import { type FrequencyMesh, frequency } from "../gf/mesh.js";
import { addScaled, range } from "../linalg/arrays.js";
import type { Complex } from "../linalg/complex.js";
import type { Matrix } from "../linalg/dense/matrix.js";
import { transformed } from "../linalg/dense/operations.js";
import { InputError } from "../runtime/errors.js";
import { blockOfShell, type PlacedShell } from "./band-model.js";
import type { BandStructure } from "./band-structure.js";
import { checkOrbitals } from "./embedding.js";
import { findSites, type SiteSearch } from "./find-sites.js";
import { areClose, inFrame } from "./frames.js";
import type { Lattice, LocalFunctions } from "./lattice.js";
import { patternsOf, project, withDistinctOrbitals } from "./local-symmetry.js";
import { blocksOfSite, plusSiteMatrices, type Site, shapesOf, siteOfBlocks } from "./sites.js";
import { plainSums } from "./sums/lattice-sums.js";
import { onWholeMesh } from "./sums/mesh-sampling.js";
import { ShellSum } from "./sums/shell-sum.js";
import { type Summing, together } from "./sums/summing.js";

export interface MaterialOptions extends Omit<SiteSearch, "tolerance" | "hybridizationTolerance"> {
  /** The orbitals of each correlated atom. */
  readonly shells: readonly (readonly number[])[];
  /** Default: 1e-4 of the half bandwidth, and 2% of it between the Δ of two atoms. */
  readonly tolerance?: number;
  /** How many of the user's cells the bands' one spans. Default 1. */
  readonly cells?: number;
}

const SYMMETRY_TOLERANCE = 1e-4;
const HYBRIDIZATION_TOLERANCE = 0.02;

/** From this depth in a gap on, in units of the grid's resolution, the plain k-sum is taken. */
const SAFE_DEPTH = 0.5;
/** On the real axis a grid serves that is exact at this many times the distance: its error is 1e-3, not 1e-6. */
const REAL_AXIS_SLACK = 2;

export function checkShells(
  shells: MaterialOptions["shells"],
  orbitals: number,
  spinOrbit: boolean,
): void {
  const seen = new Set<number>();
  for (const [index, shell] of shells.entries()) {
    const location = `lattice.shells[${index}]`;
    if (spinOrbit && shell.length % 2 === 1) {
      throw new InputError(
        location,
        `has ${shell.length} spin-orbitals`,
        "List both spins of each orbital",
      );
    }
    checkOrbitals(shell.length / (spinOrbit ? 2 : 1), location);
    for (const orbital of shell) {
      if (!(Number.isInteger(orbital) && orbital >= 0 && orbital < orbitals)) {
        throw new InputError(location, `names orbital ${orbital}`, `Use 0 to ${orbitals - 1}`);
      }
      if (seen.has(orbital)) {
        throw new InputError(location, `names orbital ${orbital} a second time`, "List each once");
      }
      seen.add(orbital);
    }
  }
}

/** Δ with exactly the blocks and degeneracies of the sites, as far as Σ has them. */
function symmetrized<M extends FrequencyMesh>(
  hybridization: Gf<M>,
  selfEnergy: Gf<M>,
  sites: readonly Site[],
): Gf<M> {
  const owners = siteOfBlocks(sites);
  const candidates = [
    sites.map(({ symmetry }) => symmetry),
    sites.map(({ symmetry }) => withDistinctOrbitals(symmetry)),
  ];
  const patterns = candidates
    .map((symmetries) => symmetries.map(patternsOf))
    .find((ofSites) =>
      selfEnergy.blocks.every((block, index) =>
        range(selfEnergy.mesh.size).every((point) => {
          const { data } = valueAt(block, point);
          const tolerance = 1e-7 * Math.hypot(data[0], data[1]);
          return areClose(data, project(data, block.size, ofSites[owners[index]]), tolerance);
        }),
      ),
    );
  if (!patterns) return hybridization;
  return mapValues(hybridization, ({ data, rows }, _, block) =>
    data.set(project(data, rows, patterns[owners[block]])),
  );
}

class Embedding {
  private readonly channels: number;

  constructor(
    private readonly sum: ShellSum,
    private readonly sites: readonly Site[],
    private readonly shells: readonly PlacedShell[],
  ) {
    this.channels = sites[0].spinOrbit ? 1 : 2;
  }

  /** For each spin channel that differs, Σ of each shell in the orbitals of the bands. */
  private onShells(selfEnergy: readonly Matrix[]): Matrix[][] {
    const { sum, shells, channels } = this;
    const isSpinDegenerate =
      sum.bands.channels === 1 &&
      selfEnergy.every(({ data }, block) =>
        areClose(data, selfEnergy[block - (block % channels)].data, 0),
      );
    return range(isSpinDegenerate ? 1 : channels).map((channel) =>
      shells.map((shell) =>
        transformed(shell.frame, selfEnergy[blockOfShell(shell, channel, channels)]),
      ),
    );
  }

  private depthInGap({ mesh, blocks }: Gf<FrequencyMesh>, point: number, mu: number): number {
    const energy = frequency(mesh, point).re + mu;
    const values = this.onShells(blocks.map((block) => valueAt(block, point)));
    return Math.min(...values.map((own, channel) => this.sum.depthInGap(channel, energy, own)));
  }

  /**
   * Δ of all blocks, averaged over equivalent shells, and then the trace of G outside the shells,
   * for Σ by block at z + μ.
   */
  private *summed(selfEnergy: readonly Matrix[], z: Complex, distance: number): Summing<number[]> {
    const { sum, shells, channels } = this;
    const sums = yield* together(
      this.onShells(selfEnergy).map((values, channel) =>
        sum.evaluate(channel, z, values, distance),
      ),
    );
    const blocks = siteOfBlocks(this.sites).flatMap((site, block) => {
      const members = range(shells.length).filter((shell) => shells[shell].site === site);
      const mean = new Float64Array(selfEnergy[block].data.length);
      for (const member of members) {
        const shell = shells[member];
        const channel = sums.findIndex((_, each) => blockOfShell(shell, each, channels) === block);
        const delta = sums[Math.max(0, channel)].hybridizations[member];
        addScaled(mean, 1 / members.length, inFrame(shell.frame, delta).data);
      }
      return [...mean];
    });
    const outside = (part: "re" | "im"): number =>
      (sums.reduce((total, each) => total + each.outside[part], 0) * channels) / sums.length;
    return [...blocks, outside("re"), outside("im")];
  }

  /**
   * Matsubara frequencies and gaps get the plain k-sum. Elsewhere, closer to the bands than the grid
   * resolves, it is continued linearly from two larger distances, which keeps Δ causal.
   */
  private *atPoint(
    { mesh, blocks }: Gf<FrequencyMesh>,
    point: number,
    mu: number,
    depth: number,
  ): Summing<number[]> {
    const { sum } = this;
    const { resolution } = sum.bands;
    const { re, im } = frequency(mesh, point);
    const selfEnergy = blocks.map((block) => valueAt(block, point));
    const damping =
      im +
      Math.min(...this.onShells(selfEnergy).map((own, channel) => sum.leastDamping(channel, own)));
    const distance =
      Math.max(depth, damping) * (mesh.kind === "real-frequency" ? REAL_AXIS_SLACK : 1);
    const at = (step: number): Summing<number[]> =>
      this.summed(selfEnergy, { re: re + mu, im: im + step }, distance);
    const step = (resolution - damping) * Math.max(0, 1 - depth / (SAFE_DEPTH * resolution));
    if (mesh.kind === "matsubara" || step <= 0) return yield* at(0);
    const [near, far] = yield* together([at(step), at(2 * step)]);
    return near.map((value, index) => 2 * value - far[index]);
  }

  *localFunctions<M extends FrequencyMesh>(
    selfEnergy: Gf<M>,
    mu: number,
  ): Summing<LocalFunctions<M> & { outside: Gf<M> }> {
    const { sites } = this;
    const { mesh } = selfEnergy;
    const all = zeroGf(mesh, [...shapesOf(sites), { name: "outside", size: 1 }]);
    // One rule for the whole imaginary axis keeps Δ analytic along it.
    const central = mesh.kind === "imaginary-axis" ? this.depthInGap(selfEnergy, 0, mu) : 0;
    const { resolution } = this.sum.bands;
    const depthAt = (point: number): number =>
      mesh.kind === "real-frequency"
        ? this.depthInGap(selfEnergy, point, mu)
        : Math.min(central, resolution);
    const records = yield* onWholeMesh(mesh, {
      resolution,
      exact: (point) => this.atPoint(selfEnergy, point, mu, depthAt(point)),
      argument: (point) => {
        const { re, im } = frequency(mesh, point);
        return [re, im, ...selfEnergy.blocks.flatMap((block) => [...valueAt(block, point).data])];
      },
    });
    for (const [point, record] of records.entries()) {
      let from = 0;
      for (const { data } of all.blocks.map((block) => valueAt(block, point))) {
        for (let at = 0; at < data.length; at++) data[at] = record[from++];
      }
    }
    const hybridization = symmetrized({ mesh, blocks: all.blocks.slice(0, -1) }, selfEnergy, sites);
    const levels = sites.map((site) => site.levels);
    const potential = plusSiteMatrices(combine([1, 1], [hybridization, selfEnergy]), levels);
    return {
      green: resolvent(shift(potential, -mu)),
      hybridization,
      outside: { mesh, blocks: all.blocks.slice(-1) },
    };
  }
}

/** Local functions that differ by less than this energy count as equal, unless the user says otherwise. */
export function defaultTolerance({ bandEdges }: Pick<BandStructure, "bandEdges">): number {
  return (SYMMETRY_TOLERANCE * (bandEdges.max - bandEdges.min)) / 2;
}

export interface MaterialLattice extends Lattice {
  /** The site and the frame of each correlated atom. */
  readonly shells: readonly PlacedShell[];
}

/** A lattice with any number of correlated shells, among bands that may be uncorrelated. */
export function materialLattice(bands: BandStructure, options: MaterialOptions): MaterialLattice {
  const { spinOrbit, cells = 1 } = options;
  const { bandEdges, hoppings } = bands;
  checkShells(options.shells, bands.orbitals, spinOrbit);
  const tolerance = options.tolerance ?? defaultTolerance(bands);
  const sum = new ShellSum(bands, options.shells);
  const hybridizationTolerance =
    options.tolerance ?? (tolerance * HYBRIDIZATION_TOLERANCE) / SYMMETRY_TOLERANCE;
  const { sites, shells, mismatch } = findSites(
    sum,
    { ...options, tolerance, hybridizationTolerance },
    cells,
  );
  const embedding = new Embedding(sum, sites, shells);
  const channels = range(spinOrbit ? 1 : 2);
  const states = channels.reduce((total, channel) => total + sum.bandCount(channel), 0);
  const uncorrelated = states - channels.length * options.shells.flat().length;
  const shapes = sites.map(({ orbitals }) => ({ orbitals, spinOrbit }));
  return {
    name: "material",
    sites,
    shells,
    capacity: states / cells,
    bandEdges,
    bandModel: hoppings && { hoppings, sites: shapes, shells, field: 0, cells },
    settings: {
      ...(hoppings && { k_points: bands.gridFor(0) }),
      k_resolution: bands.resolution,
      symmetry_tolerance: tolerance,
      site_mismatch: mismatch,
      site_of_shell: shells.map(({ site }) => site),
    },
    ...plainSums({
      *localFunctions(selfEnergy, mu) {
        const { green, hybridization } = yield* embedding.localFunctions(selfEnergy, mu);
        return { green, hybridization };
      },
      *filling(selfEnergy, mu): Summing<number> {
        const { green, outside } = yield* embedding.localFunctions(selfEnergy, mu);
        // Each state holds ½ plus its share of the frequency sum, and `totalDensity` counts one state.
        const ofOutside = (totalDensity(outside) + (uncorrelated - 1) / 2) / cells;
        return sites.reduce(
          (total, { multiplicity }, site) =>
            total + multiplicity * totalDensity(blocksOfSite(green, sites, site)),
          ofOutside,
        );
      },
    }),
  };
}
