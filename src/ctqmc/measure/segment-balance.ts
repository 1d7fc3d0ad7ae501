import { range } from "../../linalg/arrays.js";
import type { Atom } from "../atom.js";
import { withRoom } from "../buffers.js";
import { CREATES, LADDER, modeOfCode } from "../configuration.js";
import type { Model } from "../model.js";
import type { Walker } from "../walker.js";
import type { Cofactors } from "./cofactors.js";
import type { LocalMeasurement } from "./local-measurement.js";

/** κ, in units of `Model.coupling`, from 0 up. */
const DAMPINGS = [0, 2, 8];
/** For each element: every κ, with the c or the c† first. */
export const BALANCES = 2 * DAMPINGS.length;
/** Transitions of a smaller weight are round-off, and closer ones count as one. */
const ROUND_OFF = 1e-12;

/** From the lowest state of a block to one level of another. */
interface Transition {
  /** Where in the sums it counts, for the first κ. */
  readonly place: number;
  readonly energy: number;
  /** Above the floor of the other block. */
  readonly excitation: number;
  /** The squared matrix element. */
  weight: number;
}

/** All transitions from one block, laid out for the loop over intervals. */
interface BlockTransitions {
  readonly places: Int32Array;
  readonly energies: Float64Array;
  /** weight/(ε + κ)², indexed [transition][κ]; or 0 where ε + κ is below T. */
  readonly factors: Float64Array;
}

/**
 * Sums with the mean 0, and with the noise that short segments give to G. Take the part of
 * ∫ G(τ) e^{−κ|τ|} dτ in which no other operator lies between c and c†, and the atom is in the lowest
 * state of its block on either side. It can be read from M, for the pairs that are there. It can also be
 * integrated exactly over each interval between two operators. The balance is the difference.
 */
export class SegmentBalance {
  /** Indexed [element][κ][c, c†]. */
  readonly sums: Float64Array;
  private readonly atom: Atom;
  private readonly dampings: Float64Array;
  private readonly decays = new Float64Array(DAMPINGS.length).fill(1);
  /** Of each entry of `Partition.targets`, and merged for each block. */
  private readonly byLadder: Transition[][] = [];
  private readonly byBlock: BlockTransitions[] = [];
  /** The row or column of M that belongs to each position. */
  private indices = new Int32Array(0);

  constructor(private readonly walker: Walker) {
    const { atom, elementCount, coupling }: Model = walker.model;
    this.atom = atom;
    this.sums = new Float64Array(elementCount * BALANCES);
    this.dampings = Float64Array.from(DAMPINGS, (damping) => damping * coupling);
  }

  measure(cofactors: Cofactors, local: LocalMeasurement): void {
    this.addIntervals(cofactors, local);
    this.subtractPairs(cofactors, local);
  }

  /** ∫₀ᴸ (L − ℓ) e^{−(ε + κ) ℓ} dℓ for each interval of the length L, and each transition. */
  private addIntervals({ shareRe, shareIm }: Cofactors, local: LocalMeasurement): void {
    const { sums, dampings, decays } = this;
    const { configuration } = this.walker;
    const { phaseRe, phaseIm, floorShares } = local;
    const re = shareRe * phaseRe - shareIm * phaseIm;
    const im = shareRe * phaseIm + shareIm * phaseRe;
    for (let interval = 0; interval <= configuration.size; interval++) {
      const length = configuration.timeAt(interval) - configuration.timeBefore(interval);
      const share = re * floorShares.re[interval] - im * floorShares.im[interval];
      const { energies, factors, places } = this.ofBlock(configuration.blocks[interval]);
      for (let at = 1; at < decays.length; at++) decays[at] = Math.exp(-dampings[at] * length);
      for (let transition = 0; transition < energies.length; transition++) {
        const energy = energies[transition];
        const decay = Math.exp(-energy * length);
        for (let at = 0; at < decays.length; at++) {
          const factor = factors[decays.length * transition + at];
          if (factor === 0) continue;
          const exponent = (energy + dampings[at]) * length;
          const remaining = energy > 0 ? decay * decays[at] : Math.exp(-exponent);
          sums[places[transition] + 2 * at] += share * factor * (exponent - 1 + remaining);
        }
      }
    }
  }

  private subtractPairs({ factors }: Cofactors, local: LocalMeasurement): void {
    const { sums, dampings } = this;
    const { configuration, lines } = this.walker;
    const { times, codes, blocks, size, beta } = configuration;
    const indices = this.indexLineEnds();
    for (let first = 0; first + 1 < size; first++) {
      const ladder = codes[first] & LADDER;
      if ((codes[first + 1] & LADDER) !== (ladder ^ CREATES)) continue;
      const creates = ladder & CREATES;
      const group = lines.groupOf[modeOfCode(ladder)];
      const { inverse } = lines.determinants[group];
      const entry = indices[first + creates] * inverse.stride + indices[first + 1 - creates];
      const re = factors.re[group] * inverse.re[entry] - factors.im[group] * inverse.im[entry];
      const im = factors.re[group] * inverse.im[entry] + factors.im[group] * inverse.re[entry];
      local.findTraceWithoutPair(configuration, first);
      const value = (2 * creates - 1) * (re * local.withoutPairRe - im * local.withoutPairIm);
      const length = times[first + 1] - times[first];
      const transitions = this.ofLadder(blocks[first], ladder);
      for (let index = 0; index < transitions.length; index++) {
        const { place, energy, excitation, weight } = transitions[index];
        for (let at = 0; at < dampings.length; at++) {
          if (energy + dampings[at] < 1 / beta) continue;
          sums[place + 2 * at] -= value * weight * Math.exp(-(excitation + dampings[at]) * length);
        }
      }
    }
  }

  private indexLineEnds(): Int32Array {
    this.indices = withRoom(this.indices, this.walker.configuration.size);
    for (const { creators, annihilators } of this.walker.lines.determinants) {
      for (let index = 0; index < creators.size; index++) {
        this.indices[creators.positions[index]] = index;
        this.indices[annihilators.positions[index]] = index;
      }
    }
    return this.indices;
  }

  private ofLadder(block: number, ladder: number): readonly Transition[] {
    const transition = 2 * this.atom.partition.modes * block + ladder;
    this.byLadder[transition] ??= merged(this.findTransitions(block, ladder));
    return this.byLadder[transition];
  }

  private ofBlock(block: number): BlockTransitions {
    this.byBlock[block] ??= this.layOut(block);
    return this.byBlock[block];
  }

  private layOut(block: number): BlockTransitions {
    const all = merged(
      range(2 * this.atom.partition.modes).flatMap((ladder) => this.ofLadder(block, ladder)),
    );
    const slowest = 1 / this.walker.model.beta;
    const factors = all.flatMap(({ energy, weight }) =>
      [...this.dampings].map((damping) =>
        energy + damping < slowest ? 0 : weight / (energy + damping) ** 2,
      ),
    );
    return {
      places: Int32Array.from(all, ({ place }) => place),
      energies: Float64Array.from(all, ({ energy }) => energy),
      factors: Float64Array.from(factors),
    };
  }

  /**
   * None if the lowest state is degenerate within T. Its share of a trace could then be finite where the
   * whole trace vanishes, in configurations that the chain never visits.
   */
  private findTransitions(block: number, ladder: number): Transition[] {
    const { ladders, model } = this.walker;
    const { partition, dimensions, excitations, floors, isComplex } = this.atom;
    const transition = 2 * partition.modes * block + ladder;
    const target = partition.targets[transition];
    const gap = dimensions[block] > 1 ? excitations[partition.starts[block] + 1] : Infinity;
    if (target < 0 || gap * model.beta < 1) return [];
    const start = ladders.startOf(transition);
    const width = isComplex ? 2 : 1;
    const rowLength = width * dimensions[block];
    const element = model.elementOf[modeOfCode(ladder) * (partition.modes + 1)];
    return Array.from({ length: width * dimensions[target] }, (_, row) => {
      const excitation = excitations[partition.starts[target] + Math.floor(row / width)];
      return {
        place: element * BALANCES + (ladder & CREATES),
        energy: floors[target] + excitation - floors[block],
        excitation,
        weight: ladders.data[start + row * rowLength] ** 2,
      };
    }).filter(({ weight }) => weight > ROUND_OFF);
  }
}

function merged(transitions: readonly Transition[]): Transition[] {
  const distinct: Transition[] = [];
  for (const next of transitions.toSorted((a, b) => a.place - b.place || a.energy - b.energy)) {
    const last = distinct.at(-1);
    if (
      last?.place === next.place &&
      next.energy - last.energy <= ROUND_OFF * Math.abs(next.energy)
    )
      last.weight += next.weight;
    else distinct.push({ ...next });
  }
  return distinct;
}
