import { leastBy, range } from "../../linalg/arrays.js";
import type { PackedState } from "../../mps/packed-state.js";
import type { Executor, Hooks } from "../../runtime/executor.js";
import type { Truncation } from "../../tensor/truncation.js";
import { groundStateJob, type SectorState } from "./ground-state-job.js";
import { type Filling, neighbourFillings, sectorOrbit } from "./sectors.js";
import type { StarModel } from "./star-model.js";

/** A ground state that represents `copies` sectors related by symmetry. */
export interface MultipletMember extends SectorState {
  readonly copies: number;
}

export interface GroundMultiplet {
  readonly members: readonly MultipletMember[];
  readonly degeneracy: number;
  /** States closer than this to the lowest count as degenerate with it. */
  readonly threshold: number;
  /** To the lowest other state that was found. */
  readonly gap: number;
  readonly sectorsSearched: number;
  /** True if the search within a sector stopped at its limit. */
  readonly isIncomplete: boolean;
}

/** Ground states of an earlier, similar problem on the same tree. */
export type EarlierStates = readonly { readonly filling: Filling; readonly state: PackedState }[];

export interface SearchOptions extends Hooks {
  readonly executor: Executor;
  readonly truncation: Truncation;
  readonly lowestScale?: number;
  readonly seed: number;
  /** Where the search starts. */
  readonly guess: Filling;
  /**
   * The arms whose filling is searched. Default: all. In a metal Friedel's sum rule fixes it, and the
   * sectors around it lie closer than a survey could tell.
   */
  readonly searchedModes?: readonly number[];
  readonly earlier: EarlierStates;
  /**
   * False where the last problem had a unique ground state. A level crossing then shows first in
   * the sectors with one electron more or less, and the others can be left out.
   */
  readonly isThorough: boolean;
}

/** Good enough to rule out a sector, at a small fraction of the cost. */
const SURVEY: Truncation = { discardedWeight: 1e-6, maxBond: 16 };
/** Energies that differ by less than this many of their errors cannot be told apart. */
const ERROR_MARGIN = 3;
/** In units of the energy scale, the least that separates two levels. */
const MIN_THRESHOLD = 1e-7;
const MAX_STATES_PER_SECTOR = 6;

/** Surveys sectors coarsely, outwards from the lowest, and solves precisely all that may compete. */
class MultipletSearch {
  /** The lowest state of each class of equivalent sectors. */
  private readonly known = new Map<string, SectorState>();
  private readonly refined = new Set<SectorState>();
  private nextExcitation = Number.POSITIVE_INFINITY;

  constructor(
    private readonly model: StarModel,
    private readonly options: SearchOptions,
  ) {}

  async run(): Promise<GroundMultiplet> {
    const { model, options, known } = this;
    const changes = options.isThorough ? 2 : 1;
    const modes = options.searchedModes ?? range(model.arms.length);
    let frontier = [options.guess, ...neighbourFillings(model, options.guess, changes, modes)];
    for (;;) {
      const surveyed = await this.survey(frontier);
      const lowest = leastBy([...known.values()], ({ energy }) => energy);
      const rivals = [...known.values()].filter((state) => this.mayEqual(state, lowest));
      const hasMoved =
        rivals.length > 1 || this.classOf(lowest.filling) !== this.classOf(options.guess);
      frontier = rivals.flatMap(({ filling }) =>
        neighbourFillings(model, filling, hasMoved ? 2 : changes, modes),
      );
      if (surveyed > 0) continue;
      const coarse = rivals.filter((state) => !this.refined.has(state));
      if (coarse.length === 0) return this.collect(rivals, lowest);
      await Promise.all(coarse.map((state) => this.refine(state)));
    }
  }

  private classOf(filling: Filling): string {
    return sectorOrbit(this.model, filling)[0];
  }

  private thresholdOf(a: SectorState, b: SectorState): number {
    const errors = ERROR_MARGIN * Math.max(a.energyError, b.energyError);
    return Math.max(errors, MIN_THRESHOLD * this.model.energyScale);
  }

  private mayEqual(state: SectorState, lowest: SectorState): boolean {
    return state.energy - lowest.energy <= this.thresholdOf(state, lowest);
  }

  private solve(
    filling: Filling,
    truncation: Truncation,
    start?: PackedState,
    avoid: readonly PackedState[] = [],
  ): Promise<SectorState> {
    const { executor, signal, onProgress, lowestScale } = this.options;
    const seed = this.options.seed + avoid.length;
    const input = { model: this.model, filling, truncation, lowestScale, start, avoid, seed };
    return executor.run(groundStateJob, input, { signal, onProgress });
  }

  /** Solves the sectors that are new, and returns their number. Those with a warm start are solved precisely. */
  private async survey(fillings: readonly Filling[]): Promise<number> {
    const fresh = new Map<string, Filling>();
    for (const filling of fillings) {
      const name = this.classOf(filling);
      if (!this.known.has(name) && !fresh.has(name)) fresh.set(name, filling);
    }
    const states = await Promise.all(
      [...fresh].map(async ([name, filling]) => {
        const earlier = this.options.earlier.find((state) => this.classOf(state.filling) === name);
        if (!earlier) return this.solve(filling, SURVEY);
        const state = await this.solve(earlier.filling, this.options.truncation, earlier.state);
        this.refined.add(state);
        return state;
      }),
    );
    for (const state of states) this.known.set(this.classOf(state.filling), state);
    return states.length;
  }

  private async refine({ filling, state }: SectorState): Promise<void> {
    const precise = await this.solve(filling, this.options.truncation, state);
    this.refined.add(precise);
    this.known.set(this.classOf(filling), precise);
  }

  /** The states of one sector that are degenerate with the lowest of all. */
  private async withinSector(first: SectorState, lowest: SectorState): Promise<SectorState[]> {
    const states = [first];
    const { isThorough, searchedModes = this.model.arms } = this.options;
    const isGapped = searchedModes.length === this.model.arms.length;
    while (isThorough && isGapped && states.length < MAX_STATES_PER_SECTOR) {
      const avoid = states.map(({ state }) => state);
      let next = await this.solve(first.filling, SURVEY, undefined, avoid);
      if (this.mayEqual(next, lowest)) {
        next = await this.solve(first.filling, this.options.truncation, next.state, avoid);
      }
      // In a sector with no further state, the search returns one that it was to avoid.
      if (next.avoidedOverlap > 0.5) break;
      if (!this.mayEqual(next, lowest)) {
        this.nextExcitation = Math.min(this.nextExcitation, next.energy);
        break;
      }
      states.push(next);
    }
    return states;
  }

  private async collect(
    degenerate: readonly SectorState[],
    lowest: SectorState,
  ): Promise<GroundMultiplet> {
    const sectors = await Promise.all(degenerate.map((state) => this.withinSector(state, lowest)));
    const members = sectors
      .flat()
      .map((state) => ({ ...state, copies: sectorOrbit(this.model, state.filling).length }));
    const higher = [...this.known.values()].filter((state) => !degenerate.includes(state));
    return {
      members,
      degeneracy: members.reduce((sum, { copies }) => sum + copies, 0),
      threshold: Math.max(...members.map((member) => this.thresholdOf(member, lowest))),
      gap: Math.min(this.nextExcitation, ...higher.map(({ energy }) => energy)) - lowest.energy,
      sectorsSearched: this.known.size,
      isIncomplete: sectors.some(({ length }) => length === MAX_STATES_PER_SECTOR),
    };
  }
}

/** The lowest states over the sectors of all conserved charges. */
export function findGroundMultiplet(
  model: StarModel,
  options: SearchOptions,
): Promise<GroundMultiplet> {
  return new MultipletSearch(model, options).run();
}

/** The same states, each optimised again at another truncation. */
export async function retruncated(
  model: StarModel,
  multiplet: GroundMultiplet,
  { executor, signal, truncation, lowestScale, seed }: SearchOptions,
): Promise<GroundMultiplet> {
  const members: Promise<MultipletMember>[] = [];
  for (const [index, { filling, state: start, copies }] of multiplet.members.entries()) {
    const lower = multiplet.members
      .slice(0, index)
      .filter((other) => `${other.filling}` === `${filling}`);
    const avoid = lower.map(({ state }) => state);
    const input = { model, filling, truncation, lowestScale, start, avoid, seed };
    members.push(
      executor.run(groundStateJob, input, { signal }).then((found) => ({ ...found, copies })),
    );
  }
  return { ...multiplet, members: await Promise.all(members) };
}

export const DMRG_FAILURE = "DMRG did not converge. Raise solver.accuracy or solver.max_bond.";
