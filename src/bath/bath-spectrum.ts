import type { Gf } from "../gf/gf.js";
import { coordinate, type RealFrequencyMesh } from "../gf/mesh.js";

/** A pole of the Δ of one spin-orbital, the |coupling|² of a level: Δ(z) = Σ weight/(z − energy). */
export interface Pole {
  readonly energy: number;
  readonly weight: number;
}

/** The bath spectral function −Im Δ/π of one spin-orbital, for integrating over intervals. */
export class BathSpectrum {
  readonly min: number;
  readonly max: number;
  private readonly step: number;
  /** ∫ρ and ∫ωρ up to the upper edge of each mesh point's cell, after a leading zero. */
  private readonly weights: number[] = [0];
  private readonly moments: number[] = [0];

  /** @param hybridization one block of size 1 */
  constructor({ mesh, blocks: [{ data }] }: Gf<RealFrequencyMesh>) {
    this.step = (mesh.max - mesh.min) / (mesh.size - 1);
    this.min = mesh.min + this.step / 2;
    this.max = mesh.max - this.step / 2;
    for (let point = 1; point + 1 < mesh.size; point++) {
      // Δ(ω) ≈ Δ(ω + iη) − iη Δ′(ω + iη) removes the Lorentzian's 1/ω² tails.
      const slope = (data[2 * point + 2] - data[2 * point - 2]) / (2 * this.step);
      const density = Math.max(0, -(data[2 * point + 1] - mesh.broadening * slope) / Math.PI);
      const weight = density * this.step;
      this.weights.push(this.weights[point - 1] + weight);
      this.moments.push(this.moments[point - 1] + weight * coordinate(mesh, point));
    }
  }

  get totalWeight(): number {
    return this.weights[this.weights.length - 1];
  }

  private upTo(cumulative: readonly number[], omega: number): number {
    const position = Math.min(Math.max(0, (omega - this.min) / this.step), cumulative.length - 1);
    const cell = Math.min(Math.floor(position), cumulative.length - 2);
    return cumulative[cell] + (position - cell) * (cumulative[cell + 1] - cumulative[cell]);
  }

  /** The level with the weight and the first moment of an interval. */
  levelOf(from: number, to: number): Pole {
    const weight = this.upTo(this.weights, to) - this.upTo(this.weights, from);
    const moment = this.upTo(this.moments, to) - this.upTo(this.moments, from);
    const energy = weight > 0 ? Math.min(to, Math.max(from, moment / weight)) : (from + to) / 2;
    return { energy, weight };
  }

  /** The frequency below which this fraction of the weight lies. */
  quantile(fraction: number): number {
    const target = fraction * this.totalWeight;
    const edge = this.weights.findIndex((weight) => weight > target);
    if (edge < 0) return this.max;
    const [below, above] = [this.weights[edge - 1], this.weights[edge]];
    return this.min + this.step * (edge - 1 + (target - below) / (above - below));
  }
}

/** Intervals of equal weight: Bauernfeind et al. (2017), Eq. 14. */
export function equalWeightLevels(spectrum: BathSpectrum, count: number): Pole[] {
  if (spectrum.totalWeight === 0) return [];
  return Array.from({ length: count }, (_, index) =>
    spectrum.levelOf(spectrum.quantile(index / count), spectrum.quantile((index + 1) / count)),
  );
}
