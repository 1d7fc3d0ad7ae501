import { type Configuration, CREATES, modeOfCode } from "../configuration.js";
import type { Model } from "../model.js";

export const BOSONIC_FREQUENCIES = 32;

/**
 * χ(iν_n) = ⟨|∫ Q(τ) e^{iν_n τ} dτ|²⟩ / β for each of the model's charges. A charge is constant
 * between operators, so the integral is a sum over its jumps.
 */
export class SusceptibilityMeasurement {
  private readonly re: Float64Array;
  private readonly im: Float64Array;

  constructor(private readonly model: Model) {
    this.re = new Float64Array(model.charges.length * BOSONIC_FREQUENCIES);
    this.im = new Float64Array(this.re.length);
  }

  /** Adds weight · χ to `sums`, indexed [charge][n], and weight · Q to `means`. */
  measure(
    configuration: Configuration,
    weight: number,
    sums: Float64Array,
    means: Float64Array,
  ): void {
    const { charges, beta } = this.model;
    const { re, im } = this;
    this.sumJumps(configuration);
    for (let charge = 0; charge < charges.length; charge++) {
      const start = charge * BOSONIC_FREQUENCIES;
      const mean = this.average(configuration, charges[charge]);
      means[charge] += weight * mean;
      sums[start] += weight * beta * mean * mean;
      for (let n = 1; n < BOSONIC_FREQUENCIES; n++) {
        const squared = re[start + n] ** 2 + im[start + n] ** 2;
        sums[start + n] += (weight * squared * beta) / (2 * Math.PI * n) ** 2;
      }
    }
  }

  /** The average over τ of a charge. */
  private average(
    { times, codes, blocks, size, beta }: Configuration,
    steps: readonly number[],
  ): number {
    const { states, starts } = this.model.atom.partition;
    let mean = 0;
    for (let mode = 0; mode < steps.length; mode++) {
      mean += steps[mode] * ((states[starts[blocks[0]]] >> mode) & 1);
    }
    for (let position = 0; position < size; position++) {
      const sign = 2 * (codes[position] & CREATES) - 1;
      mean += sign * steps[modeOfCode(codes[position])] * (1 - times[position] / beta);
    }
    return mean;
  }

  private sumJumps({ times, codes, size, beta }: Configuration): void {
    const { charges } = this.model;
    const { re, im } = this;
    re.fill(0);
    im.fill(0);
    for (let position = 0; position < size; position++) {
      const cos = Math.cos((2 * Math.PI * times[position]) / beta);
      const sin = Math.sin((2 * Math.PI * times[position]) / beta);
      const sign = 2 * (codes[position] & CREATES) - 1;
      for (let charge = 0; charge < charges.length; charge++) {
        let termRe = sign * charges[charge][modeOfCode(codes[position])];
        let termIm = 0;
        for (let n = 1, at = charge * BOSONIC_FREQUENCIES + 1; n < BOSONIC_FREQUENCIES; n++, at++) {
          const rotated = termRe * cos - termIm * sin;
          termIm = termRe * sin + termIm * cos;
          termRe = rotated;
          re[at] += termRe;
          im[at] += termIm;
        }
      }
    }
  }
}
