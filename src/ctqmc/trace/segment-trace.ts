import type { Atom } from "../atom.js";
import type { Change, Configuration } from "../configuration.js";
import { floorAction, floorActionChange, type LocalTrace } from "./trace.js";

/**
 * The segment picture (Werner et al. 2006). Where every block is a single Fock state, the trace
 * is ±exp(−∫ E dτ): only the lengths and overlaps of the occupied segments matter.
 */
export class SegmentTrace implements LocalTrace {
  private readonly energies: Float64Array;

  constructor(atom: Atom) {
    this.energies = atom.floors;
  }

  reset(configuration: Configuration): number {
    return -floorAction(this.energies, configuration);
  }

  exceeds(configuration: Configuration, change: Change): boolean {
    const action = floorActionChange(this.energies, configuration, change);
    const { threshold } = change;
    // 1 − S ≤ exp(−S) ≤ 1/(1 + S + S²/2 + S³/6) settles most moves without the exponential.
    if (1 - action > threshold) return true;
    if (threshold * (1 + action * (1 + action * (0.5 + action / 6))) >= 1) return false;
    return Math.exp(-action) > threshold;
  }

  accept(): void {
    // Nothing is cached.
  }
}
