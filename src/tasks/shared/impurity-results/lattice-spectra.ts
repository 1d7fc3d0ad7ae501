import type { Archive } from "../../../archive/archive.js";
import type { Gf } from "../../../gf/gf.js";
import type { RealFrequencyMesh } from "../../../gf/mesh.js";
import { type BandModel, embeddedSelfEnergy, hamiltonianAt } from "../../../lattice/band-model.js";
import { reachOf } from "../../../lattice/hopping-table.js";
import { cubicCorners, type KPath, parseCorners, pathThrough } from "../../../lattice/k-path.js";
import { range } from "../../../linalg/arrays.js";
import {
  type Average,
  bandSampler,
  betheSampler,
  bubbleConductivity,
  MomentumSpectrum,
  orbitalSpectra,
} from "../../../observables/momentum-spectra.js";
import { InputError } from "../../../runtime/errors.js";
import type { HeatMap } from "../../plot.js";
import type { Selection, Summary } from "../../task.js";
import { resultsOnRealAxis } from "./continued.js";
import type { Results } from "./results.js";

type Grid = Omit<HeatMap, "label">;
type Window = readonly [number, number];

const MAP_FREQUENCIES = 400;
const SURFACE_POINTS = 121;
const PHOTON_FREQUENCIES = 61;
/** A sum over the zone takes about this many multiplications unless told otherwise. */
const WORK = 2e9;
const SAMPLES = { fewest: 256, most: 100_000, limit: 1e8 };

function steps([from, to]: Window, count: number): number[] {
  return range(count).map((at) => from + ((to - from) * at) / (count - 1));
}

function checkIndex(flag: string, value: number, count: number): void {
  if (Number.isInteger(value) && value >= 0 && value < count) return;
  throw new InputError(flag, `is ${value}`, `Give a whole number from 0 to ${count - 1}`);
}

/** What follows from the lattice and Σ(ω) of a DMFT run. */
export class LatticeSpectra {
  readonly results: Results;
  readonly model?: BandModel;

  constructor(
    private readonly archive: Archive,
    private readonly selection: Selection,
  ) {
    this.results = resultsOnRealAxis(archive, selection);
    this.model = this.results.bandModel;
  }

  /** The axes along which electrons hop. */
  get axes(): number[] {
    return this.model
      ? reachOf(this.model.hoppings[0]).flatMap((reach, axis) => (reach > 0 ? [axis] : []))
      : [];
  }

  /** The Bethe lattice, if its spins are alike. */
  get isPlainBethe(): boolean {
    const isBethe = this.archive.readIfPresent("input/lattice/model") === "bethe";
    return isBethe && !this.archive.read<Summary>("summary").magnetizations;
  }

  requireLattice(): void {
    if (this.results.has("mu")) return;
    throw new InputError(this.archive.path, "this run has no lattice", "Give a DMFT run");
  }

  private get bands(): BandModel {
    if (this.model) return this.model;
    const remedy = "It needs a DMFT run on a lattice that is given by its hoppings";
    throw new InputError(this.archive.path, "this run has no H(k) at arbitrary k", remedy);
  }

  /** The selected spin channels. Two equal ones are evaluated once, and `copies` is then 2. */
  private channels(broadening?: number): { spectra: MomentumSpectrum[]; copies: number } {
    const { model, results, selection } = this;
    const local = results.latticeSelfEnergy.real as Gf<RealFrequencyMesh>;
    const sigma = model ? embeddedSelfEnergy(model, local) : local;
    const [up, down] = sigma.blocks;
    if (!down && selection.spin) {
      throw new InputError(
        "--spin",
        "the spins mix in this run",
        "Choose a spin-orbital with --orbitals",
      );
    }
    const areAlike = model?.hoppings.length !== 2 && down?.data.every((x, at) => x === up.data[at]);
    const all = areAlike ? [0] : range(sigma.blocks.length);
    const chosen = selection.spin ? [Number(selection.spin === "down")] : all;
    const eta = Math.max(sigma.mesh.broadening, broadening ?? 0);
    return {
      spectra: chosen.map(
        (channel) => new MomentumSpectrum(sigma, channel, results.read("mu"), eta),
      ),
      copies: areAlike && !selection.spin ? 2 : 1,
    };
  }

  /** A(k, ω) of the selected orbital, or summed over all; averaged over the selected spins. */
  private weights(
    broadening: number,
  ): (k: readonly number[], omegas: readonly number[]) => number[] {
    const { hoppings } = this.bands;
    const { spectra } = this.channels(broadening);
    const [{ size }] = spectra;
    const [a, b] = this.selection.orbitals ?? [];
    if (a !== b) throw new InputError("--orbitals", `is ${a},${b}`, "Give one orbital of H(k)");
    if (a !== undefined) checkIndex("--orbitals", a, size);
    const orbitals = a === undefined ? range(size) : [a];
    const matrix = new Float64Array(2 * size ** 2);
    return (k, omegas) => {
      const sums = omegas.map(() => 0);
      for (const spectrum of spectra) {
        const { data } = hamiltonianAt(hoppings[spectrum.channel] ?? hoppings[0], k);
        for (const [at, omega] of omegas.entries()) {
          spectrum.at(data, omega, matrix);
          for (const orbital of orbitals)
            sums[at] += matrix[2 * orbital * (size + 1)] / spectra.length;
        }
      }
      return sums;
    };
  }

  /** η is widened to half a row, so that no band falls between two. */
  alongPath(window: Window): Grid & { path: KPath; broadening: number } {
    const { path: typed } = this.selection;
    const path = pathThrough(typed === undefined ? cubicCorners(this.axes) : parseCorners(typed));
    const y = steps(window, MAP_FREQUENCIES);
    const broadening = Math.max(this.results.broadening, (y[1] - y[0]) / 2);
    const weights = this.weights(broadening);
    return {
      x: path.positions,
      y,
      values: path.momenta.map((k) => weights(k, y)),
      path,
      broadening,
    };
  }

  /** A(k, 0) in the plane across `normal`, with η widened to the band's change between two points. */
  fermiSurface(): Grid & { inPlane: number[]; normal: number; height: number; broadening: number } {
    const flat = [2, 1, 0].find((axis) => !this.axes.includes(axis));
    const { axis: normal = flat ?? 2, height = 0 } = this.selection;
    checkIndex("--axis", normal, 3);
    if (!Number.isFinite(height)) throw new InputError("--height", `is ${height}`, "Give a number");
    const inPlane = range(3).filter((axis) => axis !== normal);
    const x = steps([-0.5, 0.5], SURFACE_POINTS);
    const broadening = Math.max(
      this.results.broadening,
      (2 * this.results.scales.halfBandwidth) / SURFACE_POINTS,
    );
    const weights = this.weights(broadening);
    const values = x.map((first) =>
      x.map((second) => weights([first, second].toSpliced(normal, 0, height), [0])[0]),
    );
    return { x, y: x, values, inPlane, normal, height, broadening };
  }

  private sampleCount(spectra: readonly MomentumSpectrum[], productsPerSample: number): number {
    const { samples } = this.selection;
    if (samples !== undefined) {
      if (Number.isInteger(samples) && samples >= SAMPLES.fewest && samples <= SAMPLES.limit)
        return samples;
      throw new InputError(
        "--samples",
        `is ${samples}`,
        `Give a whole number from ${SAMPLES.fewest} to ${SAMPLES.limit}`,
      );
    }
    const [{ size }] = spectra;
    const vectors = this.model?.hoppings[0].matrices.length ?? 0;
    const cost =
      spectra.length * (productsPerSample * (4 * size ** 3 + 50) + vectors * (8 * size ** 2 + 100));
    return Math.round(Math.max(SAMPLES.fewest, Math.min(SAMPLES.most, WORK / cost)));
  }

  /** The local spectrum of every orbital of H(k), per spin-orbital. */
  byOrbital(window: Window): { omegas: number[]; orbitals: Average[]; samples: number } {
    const bands = bandSampler(this.bands.hoppings, 0);
    const omegas = steps(window, MAP_FREQUENCIES);
    const { spectra } = this.channels((omegas[1] - omegas[0]) / 2);
    const samples = this.sampleCount(spectra, omegas.length);
    const { values, errors } = orbitalSpectra({ spectra, bands, frequencies: omegas, samples });
    const part = (all: number[], orbital: number): number[] =>
      all
        .slice(orbital * omegas.length, (orbital + 1) * omegas.length)
        .map((x) => x / spectra.length);
    const orbitals = range(spectra[0].size).map((at) => ({
      values: part(values, at),
      errors: part(errors, at),
    }));
    return { omegas, orbitals, samples };
  }

  /** Re σ(Ω) from Ω = 0 up, summed over the selected spins, in units of e²d²/ħV. */
  conductivity(highest: number): Average & { omegas: number[]; axis: number; samples: number } {
    const { results, isPlainBethe } = this;
    const { axis = this.axes[0] ?? 0 } = this.selection;
    checkIndex("--axis", axis, 3);
    if (!isPlainBethe && this.bands.cells > 1) {
      const problem = "the conductivity of a doubled cell is not offered";
      throw new InputError(this.archive.path, problem, "Use a run without antiferromagnetic order");
    }
    const bands = isPlainBethe
      ? betheSampler(results.scales.halfBandwidth, results.orbitals)
      : bandSampler(this.bands.hoppings, axis);
    const { spectra, copies } = this.channels();
    const omegas = steps([0, 1], PHOTON_FREQUENCIES).map((x) => highest * x * x);
    const samples = this.sampleCount(spectra, 4 * omegas.length);
    const temperature = results.isAtZeroTemperature ? 0 : 1 / results.beta;
    const { values, errors } = bubbleConductivity(
      { spectra, bands, frequencies: omegas, samples },
      temperature,
    );
    const counted = (all: number[]): number[] => all.map((value) => copies * value);
    return { omegas, axis, samples, values: counted(values), errors: counted(errors) };
  }
}
