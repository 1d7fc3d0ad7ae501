import { fft, nextPowerOfTwo } from "../../linalg/dense/fft.js";
import type { Model } from "../model.js";
import type { Walker } from "../walker.js";
import type { Cofactors } from "./cofactors.js";
import type { LocalMeasurement } from "./local-measurement.js";

/** With linear weights on a grid this fine, aliasing is below 1e-4 at the highest frequency. */
const NODES_PER_FREQUENCY = 16;

/**
 * Gathers G_ab(τ) = −⟨T c_a(τ) c†_b⟩ and the improved estimator K_ab(τ) = −⟨T [c_a, H_loc](τ) c†_b⟩,
 * which is (h + Σ) G. To put the commutator in place of c multiplies the trace by the difference of
 * the energies before and after it, for any interaction. Likewise at c†, by hermiticity.
 */
export class GreenMeasurement {
  private readonly intervals: number;
  /** Indexed [element][node][G, K]. Imaginary parts are kept only in a complex run. */
  private readonly re: Float64Array;
  private readonly im: Float64Array;

  constructor(private readonly model: Model) {
    this.intervals = nextPowerOfTwo(NODES_PER_FREQUENCY * model.frequencies);
    this.re = new Float64Array(2 * model.elementCount * (this.intervals + 2));
    this.im = new Float64Array(model.atom.isComplex ? this.re.length : 0);
  }

  measure(walker: Walker, { factors }: Cofactors, local: LocalMeasurement): void {
    const { phaseRe, phaseIm } = local;
    for (let group = 0; group < this.model.groups.length; group++) {
      const re = factors.re[group] * phaseRe - factors.im[group] * phaseIm;
      const im = factors.re[group] * phaseIm + factors.im[group] * phaseRe;
      if (this.model.atom.isComplex) this.addComplex(walker, group, re, im, local);
      else this.addReal(walker, group, re, local.energies.re);
    }
  }

  /**
   * The sums of G and of K over all measurements since the last call, each indexed
   * [element][frequency][re, im]. An element holds the sum of its equivalent entries.
   */
  harvest(): { green: Float64Array; improved: Float64Array } {
    const sums = { green: this.transform(0), improved: this.transform(1) };
    this.re.fill(0);
    this.im.fill(0);
    return sums;
  }

  /** G is symmetric here, so `elementOf` is too, and both commutators add to one element. */
  private addReal(walker: Walker, group: number, factor: number, energies: Float64Array): void {
    const { inverse, creators, annihilators } = walker.lines.determinants[group];
    const { elementOf, beta, atom } = this.model;
    const { intervals, re: grid } = this;
    const nodesPerTime = intervals / beta;
    for (let j = 0; j < inverse.size; j++) {
      const row = annihilators.modes[j] * atom.partition.modes;
      const drop = energies[annihilators.positions[j]] - energies[annihilators.positions[j] + 1];
      for (let i = 0; i < inverse.size; i++) {
        const rise = energies[creators.positions[i] + 1] - energies[creators.positions[i]];
        const tau = annihilators.times[j] - creators.times[i];
        const wraps = Number(tau < 0);
        const position = tau * nodesPerTime + wraps * intervals;
        const node = position | 0;
        const value = (2 * wraps - 1) * factor * inverse.re[j * inverse.stride + i];
        const upper = value * (position - node);
        const energy = (drop + rise) / 2;
        const at = 2 * (elementOf[row + creators.modes[i]] * (intervals + 2) + node);
        grid[at] += value - upper;
        grid[at + 1] += (value - upper) * energy;
        grid[at + 2] += upper;
        grid[at + 3] += upper * energy;
      }
    }
  }

  private addComplex(
    walker: Walker,
    group: number,
    factorRe: number,
    factorIm: number,
    { energies }: LocalMeasurement,
  ): void {
    const { inverse, creators, annihilators } = walker.lines.determinants[group];
    const { elementOf, beta, atom } = this.model;
    const { modes } = atom.partition;
    const { intervals, re, im } = this;
    for (let j = 0; j < inverse.size; j++) {
      for (let i = 0; i < inverse.size; i++) {
        const tau = annihilators.times[j] - creators.times[i];
        const position = (tau / beta + (tau < 0 ? 1 : 0)) * intervals;
        const node = position | 0;
        const entry = j * inverse.stride + i;
        const half = tau < 0 ? 0.5 : -0.5;
        const valueRe = half * (factorRe * inverse.re[entry] - factorIm * inverse.im[entry]);
        const valueIm = half * (factorRe * inverse.im[entry] + factorIm * inverse.re[entry]);
        // The commutator at c adds to K_ab, and the conjugate of that at c† to K_ba.
        for (let side = 1; side >= -1; side -= 2) {
          const place = side > 0 ? annihilators.positions[j] : creators.positions[i];
          const energyRe = side * (energies.re[place] - energies.re[place + 1]);
          const energyIm = side * (energies.im[place] - energies.im[place + 1]);
          const a = side > 0 ? annihilators.modes[j] : creators.modes[i];
          const b = side > 0 ? creators.modes[i] : annihilators.modes[j];
          for (let upper = 0; upper <= 1; upper++) {
            const share = upper ? position - node : node + 1 - position;
            const at = 2 * (elementOf[a * modes + b] * (intervals + 2) + node + upper);
            re[at] += share * valueRe;
            im[at] += share * side * valueIm;
            re[at + 1] += share * (valueRe * energyRe - valueIm * energyIm);
            im[at + 1] += share * side * (valueRe * energyIm + valueIm * energyRe);
          }
        }
      }
    }
  }

  /** (1/β) Σ value · e^{iωτ}, with the smearing of the linear weights divided out. */
  private transform(quantity: number): Float64Array {
    const { elementCount, frequencies, beta, atom } = this.model;
    const { intervals } = this;
    const result = new Float64Array(2 * elementCount * frequencies);
    const twisted = new Float64Array(2 * intervals);
    for (let element = 0; element < elementCount; element++) {
      twisted.fill(0);
      for (let node = 0; node <= intervals; node++) {
        const at = 2 * (element * (intervals + 2) + node) + quantity;
        const re = this.re[at];
        const im = atom.isComplex ? this.im[at] : 0;
        if (re === 0 && im === 0) continue;
        const cos = Math.cos((Math.PI * node) / intervals);
        const sin = Math.sin((Math.PI * node) / intervals);
        twisted[2 * (node % intervals)] += re * cos - im * sin;
        twisted[2 * (node % intervals) + 1] += re * sin + im * cos;
      }
      const spectrum = fft(twisted, 1);
      for (let n = 0; n < frequencies; n++) {
        const angle = (Math.PI * (n + 0.5)) / intervals;
        const factor = (angle / Math.sin(angle)) ** 2 / beta;
        result[2 * (element * frequencies + n)] = factor * spectrum[2 * n];
        result[2 * (element * frequencies + n) + 1] = factor * spectrum[2 * n + 1];
      }
    }
    return result;
  }
}
