import type { Atom } from "../atom.js";
import type { Change, Configuration } from "../configuration.js";
import { EdgeStates } from "./edge-states.js";
import { floorAction, floorActionChange, type LocalTrace, type Propagator } from "./trace.js";

/** Covers the round-off in a bound that can be met exactly. */
const BOUND_MARGIN = 1 + 1e-9;

/**
 * The trace between cached edge states (Shinaoka et al. 2014, §6). A change costs as many steps as
 * there are operators between it and the previous one, so under a sliding window the cost does not
 * grow with β. The propagator decides how states are stored.
 */
export class WindowTrace implements LocalTrace {
  private readonly edges: EdgeStates;
  private readonly floors: Float64Array;
  /** |Tr| = overlap · exp(logScale − floorAction). */
  private overlap = 1;
  private logScale = 0;
  private trialOverlap = 1;
  private trialLogScale = 0;

  constructor(atom: Pick<Atom, "floors" | "dimensions">, propagator: Propagator) {
    this.edges = new EdgeStates(propagator, atom.dimensions);
    this.floors = atom.floors;
  }

  reset(configuration: Configuration): number {
    const { edges } = this;
    edges.reset(configuration);
    const bra = edges.bra(configuration, 0);
    const ket = edges.ket(configuration, 0);
    edges.step.duration = configuration.timeAt(0);
    this.overlap = edges.overlap(bra, ket, configuration.blocks[0]);
    this.logScale = edges.logScales[bra];
    return Math.log(this.overlap) + this.logScale - floorAction(this.floors, configuration);
  }

  exceeds(configuration: Configuration, change: Change): boolean {
    const { edges } = this;
    const { times, codes, blocks } = change;
    const bra = edges.bra(configuration, change.to);
    let ket = edges.ket(configuration, change.from);
    const { logScales, squaredNorms } = edges;
    const edgeScale = logScales[ket];
    const action = floorActionChange(this.floors, configuration, change);
    const factor = Math.exp(edgeScale + logScales[bra] - this.logScale - action);
    const needed = (change.threshold * this.overlap) / factor;
    const neededSquaredNorm = (needed * needed) / (BOUND_MARGIN * squaredNorms[bra]);

    let time = configuration.timeBefore(change.from);
    for (let index = 0; index < change.size; index++) {
      if (logScales[ket] === edgeScale && squaredNorms[ket] < neededSquaredNorm) return false;
      edges.step.duration = times[index] - time;
      edges.advance(ket, index & 1, blocks[index], blocks[index + 1], codes[index]);
      ket = index & 1;
      time = times[index];
    }
    edges.step.duration = configuration.timeAt(change.to) - time;
    this.trialOverlap = edges.overlap(bra, ket, blocks[change.size]);
    this.trialLogScale = logScales[ket] + logScales[bra];
    if (logScales[ket] === edgeScale) return this.trialOverlap > needed;
    return this.trialOverlap * Math.exp(logScales[ket] - edgeScale) > needed;
  }

  accept(configuration: Configuration, change: Change): void {
    this.overlap = this.trialOverlap;
    this.logScale = this.trialLogScale;
    this.edges.invalidate(configuration, change.from, change.from + change.size);
  }
}
