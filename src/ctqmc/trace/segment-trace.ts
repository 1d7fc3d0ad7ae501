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
    return Math.exp(-floorActionChange(this.energies, configuration, change)) > change.threshold;
  }

  accept(): void {
    // Nothing is cached.
  }
}
