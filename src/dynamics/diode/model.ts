// A layered semiconductor between two equal contacts, on a lattice across the layers and with free
// motion within them. Units: nm, meV, ps and kelvin.
import { sumOf } from "../../linalg/arrays.js";
import { bisect } from "../../linalg/bisect.js";
import * as C from "../../linalg/complex.js";
import { BOLTZMANN, KINETIC_ENERGY } from "../../models/constants.js";
import { InputError } from "../../runtime/errors.js";

export const MAX_DIODE_POINTS = 3000;

export interface Diode {
  /** From left to right, with the donors in 1/nm³. The outer ones continue as the contacts. */
  readonly layers: readonly { readonly thickness: number; readonly doping: number }[];
  /** In electron masses, for one isotropic valley. */
  readonly mass: number;
  /** Relative to the vacuum. */
  readonly permittivity: number;
  readonly temperature: number;
  /** By how much the left contact's band is raised at t = 0. Not negative. */
  readonly bias: number;
  /** τ, the momentum relaxation time of the contacts. */
  readonly relaxationTime: number;
  /** Δ_scatt, at which scattering fills the well by the left contact. Default 1/τ. */
  readonly scatteringRate?: number;
  /** Default: a third of the length over which the fastest electrons change their phase by 2. */
  readonly spacing?: number;
}

/** States this many k_B T above the Fermi level are left out. */
const THERMAL_RANGE = 12;
/** A lattice must carry states at least this many k_B T above it. */
const LEAST_THERMAL_RANGE = 6;

export class DiodeModel {
  readonly spacing: number;
  /** At each point. The first and the last point belong to the contacts. */
  readonly donors: Float64Array;
  /** The first point that counts as the right contact's side: the middle of the least doped part. */
  readonly divider: number;
  readonly thermalEnergy: number;
  readonly hopping: number;
  /** The highest kinetic energy across the layers that is sampled. */
  readonly cutoff: number;
  /** Above the band bottom of a contact. */
  readonly fermiLevel: number;

  constructor(readonly diode: Diode) {
    const { layers, mass, temperature, bias } = diode;
    const { doping } = layers[0];
    if (doping !== layers[layers.length - 1].doping || !(doping > 0)) {
      const remedy = "Give the first and the last layer the same positive doping";
      throw new InputError("layers", "the two contacts are not alike", remedy);
    }
    this.thermalEnergy = BOLTZMANN * temperature;
    const degenerate = this.degenerateLevel(doping);
    const wanted = degenerate + THERMAL_RANGE * this.thermalEnergy;
    const fine = (2 / 3) * Math.sqrt(KINETIC_ENERGY / mass / (wanted + bias));
    const length = layers.reduce((sum, layer) => sum + layer.thickness, 0);
    const intervals = Math.ceil(length / (diode.spacing ?? Math.min(fine, length / 100)) - 1e-9);
    if (intervals < 10 || intervals >= MAX_DIODE_POINTS) {
      const problem = `the device has ${intervals + 1} points`;
      throw new InputError(
        "diode.spacing",
        problem,
        `Choose it for 11 to ${MAX_DIODE_POINTS} points`,
      );
    }
    this.spacing = length / intervals;
    this.hopping = KINETIC_ENERGY / (mass * this.spacing ** 2);
    this.cutoff = Math.min(wanted, 3.9 * this.hopping - bias);
    if (this.cutoff < degenerate + LEAST_THERMAL_RANGE * this.thermalEnergy) {
      const problem = "the lattice's band is too narrow for the fastest electrons";
      throw new InputError("diode.spacing", problem, `Lower it towards ${fine.toPrecision(2)} nm`);
    }
    this.donors = new Float64Array(intervals + 1).map((_, point) => this.donorsAround(point));
    const least = Math.min(...this.donors) * (1 + 1e-6);
    const lowest = [...this.donors.keys()].filter((point) => this.donors[point] <= least);
    this.divider = lowest[lowest.length >> 1];
    this.fermiLevel = this.neutralLevel(doping, degenerate);
  }

  /** The Fermi energy of a density at zero temperature. */
  degenerateLevel(density: number): number {
    return (KINETIC_ENERGY / this.diode.mass) * (3 * Math.PI ** 2 * density) ** (2 / 3);
  }

  energyOf(k: number): number {
    return 2 * this.hopping * (1 - Math.cos(k * this.spacing));
  }

  momentumOf(energy: number): number {
    return Math.acos(1 - energy / (2 * this.hopping)) / this.spacing;
  }

  /**
   * The electrons per area in all states whose energy across the layers lies `depth` below the
   * Fermi level: (m k_B T/πħ²) ln(1 + exp(depth/k_B T)). Analytic for |Im depth| < π k_B T.
   */
  supply(depth: C.Complex): C.Complex {
    const w = C.scale(depth, 1 / this.thermalEnergy);
    const small = C.exp(C.scale(w, w.re > 0 ? -1 : 1));
    const logarithm = C.complex(
      Math.log1p(2 * small.re + small.re ** 2 + small.im ** 2) / 2,
      Math.atan2(small.im, 1 + small.re),
    );
    const prefactor = (this.diode.mass * this.thermalEnergy) / (2 * Math.PI * KINETIC_ENERGY);
    return C.scale(w.re > 0 ? C.add(w, logarithm) : logarithm, prefactor);
  }

  /** `supply` at a real energy above the band bottom of a contact in equilibrium. */
  occupation(energy: number): number {
    return this.supply(C.complex(this.fermiLevel - energy)).re;
  }

  private donorsAround(point: number): number {
    const { layers } = this.diode;
    const [from, to] = [(point - 0.5) * this.spacing, (point + 0.5) * this.spacing];
    let [start, total] = [0, 0];
    for (const [index, { thickness, doping }] of layers.entries()) {
      const lower = index === 0 ? from : Math.max(from, start);
      start += thickness;
      total +=
        doping * Math.max(0, (index === layers.length - 1 ? to : Math.min(to, start)) - lower);
    }
    return total / this.spacing;
  }

  private neutralLevel(doping: number, degenerate: number): number {
    const step = this.momentumOf(this.cutoff) / 2000;
    const energies = new Float64Array(2000).map((_, at) => this.energyOf((at + 0.5) * step));
    const isTooLow = (level: number): boolean => {
      const sum = sumOf(energies.map((energy) => this.supply(C.complex(level - energy)).re));
      return (sum * step) / Math.PI < doping;
    };
    return bisect(-100 * this.thermalEnergy, 2 * degenerate, 0, isTooLow)[0];
  }
}
