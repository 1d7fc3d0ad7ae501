import { leastBy, range, sumOf } from "../../linalg/arrays.js";
import type { Matrix } from "../../linalg/dense/matrix.js";
import type { PackedState } from "../../mps/packed-state.js";
import type { Executor, Hooks } from "../../runtime/executor.js";
import type { Truncation } from "../../tensor/truncation.js";
import { groundStateJob, type SectorState } from "./ground-state-job.js";
import type { SearchShortcuts, SectorMemory } from "./sector-memory.js";
import {
  boundCharges,
  type Filling,
  neighbourFillings,
  sectorOrbit,
  twiceSpin,
  withBoundCharges,
} from "./sectors.js";
import { hasSpinSymmetry, type StarModel } from "./star-model.js";

/** A ground state that represents `copies` states related by symmetry. */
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
  /** To the lowest state that was found with one electron more or less. */
  readonly chargeGap: number;
  readonly sectorsSearched: number;
  /** True if the search within a sector stopped at its limit. */
  readonly isIncomplete: boolean;
  readonly memory: SectorMemory;
}

/** Ground states of an earlier, similar problem on the same tree. */
export type EarlierStates = readonly { readonly filling: Filling; readonly state: PackedState }[];

export interface SearchOptions extends Hooks, SearchShortcuts {
  readonly executor: Executor;
  readonly truncation: Truncation;
  readonly lowestScale?: number;
  /** In a metal, h + Re Σ(0). */
  readonly effectiveLevels?: Matrix;
  readonly seed: number;
  /** Where the search starts. */
  readonly guess: Filling;
  /**
   * The arms whose filling is searched. Default: all. In a metal Friedel's sum rule fixes it, and the
   * sectors around it lie closer than a survey could tell.
   */
  readonly searchedModes?: readonly number[];
  readonly earlier: EarlierStates;
  readonly memory?: SectorMemory;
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
  /** The classes that are known to lie higher. */
  private readonly excluded = new Map<string, SectorMemory["higher"][number]>();
  private readonly modes: readonly number[];
  private readonly memory?: SectorMemory;
  /** The energy of the next state within the lowest sectors, and by how much less it may be. */
  private nextState = Number.POSITIVE_INFINITY;
  private doubt = 0;

  constructor(
    private readonly model: StarModel,
    private readonly options: SearchOptions,
  ) {
    const { searchedModes = range(model.arms.length), memory } = options;
    this.modes = searchedModes;
    this.memory = `${memory?.searchedModes}` === `${searchedModes}` ? memory : undefined;
    for (const sector of this.memory?.higher ?? [])
      this.excluded.set(this.classOf(this.fillingOf(sector.bound)), sector);
  }

  async run(): Promise<GroundMultiplet> {
    const { options, known } = this;
    const changes = options.isThorough ? 2 : 1;
    const starts = this.memory?.ground.map((bound) => this.fillingOf(bound)) ?? [options.guess];
    for (const start of starts) this.excluded.delete(this.classOf(start));
    let frontier = [...starts, ...this.neighbours(starts[0], changes)];
    for (;;) {
      const surveyed = await this.survey(frontier);
      const leading = [...known.values()].filter((state) => !this.isLowerSpinState(state));
      const lowest = leastBy(leading, ({ energy }) => energy);
      const rivals = leading.filter((state) => this.mayEqual(state, lowest));
      const hasMoved =
        rivals.length > 1 || this.classOf(lowest.filling) !== this.classOf(starts[0]);
      frontier = rivals.flatMap(({ filling }) => this.neighbours(filling, hasMoved ? 2 : changes));
      if (surveyed > 0) continue;
      const coarse = rivals.filter((state) => !this.refined.has(state));
      if (coarse.length === 0) return this.collect(rivals);
      await Promise.all(coarse.map((state) => this.refine(state)));
    }
  }

  /** These bound charges in the arms that are searched, and the guess in the others. */
  private fillingOf(bound: Filling): Filling {
    return withBoundCharges(this.model, bound).map((electrons, mode) =>
      this.modes.includes(mode) ? electrons : this.options.guess[mode],
    );
  }

  private neighbours(filling: Filling, changes: 1 | 2): Filling[] {
    const { model, modes, options } = this;
    const all = neighbourFillings(model, filling, options.hundsCoupling ? 2 : changes, modes);
    return all.filter(
      (other) => !options.isRepulsive || Math.abs(sumOf(other) - sumOf(filling)) < 2,
    );
  }

  /** Whether the sector with |S_z| larger by one has a state as low, which is then of the same multiplet. */
  private isLowerSpinState(state: SectorState): boolean {
    if (!this.options.hundsCoupling || hasSpinSymmetry(this.model)) return false;
    const { filling } = state;
    const [step, down] = [twiceSpin(filling) < 0 ? -1 : 1, filling.length / 2];
    const raised = this.known.get(
      this.classOf(filling.with(0, filling[0] + step).with(down, filling[down] - step)),
    );
    return raised !== undefined && this.mayEqual(raised, state);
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
    const { executor, signal, onProgress, lowestScale, effectiveLevels } = this.options;
    const seed = this.options.seed + avoid.length;
    const input = {
      model: this.model,
      filling,
      truncation,
      lowestScale,
      effectiveLevels,
      start,
      avoid,
      seed,
    };
    return executor.run(groundStateJob, input, { signal, onProgress });
  }

  /** Solves the sectors that are new, and returns their number. Those with a warm start or no rival are solved precisely. */
  private async survey(fillings: readonly Filling[]): Promise<number> {
    const fresh = new Map<string, Filling>();
    for (const filling of fillings) {
      const name = this.classOf(filling);
      if (![this.known, this.excluded, fresh].some((sectors) => sectors.has(name)))
        fresh.set(name, filling);
    }
    const states = await Promise.all(
      [...fresh].map(async ([name, filling]) => {
        const earlier = this.options.earlier.find((state) => this.classOf(state.filling) === name);
        if (!earlier && this.modes.length > 0) return this.solve(filling, SURVEY);
        const state = await this.solve(
          earlier?.filling ?? filling,
          this.options.truncation,
          earlier?.state,
        );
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

  /** The states of one sector that may be as low as the lowest of all. */
  private async withinSector(first: SectorState, lowest: SectorState): Promise<SectorState[]> {
    const { model, memory, options } = this;
    const states = [first];
    if (!options.isThorough || this.modes.length < model.arms.length) return states;
    const remembered = memory?.ground.filter(
      (bound) => this.classOf(this.fillingOf(bound)) === this.classOf(first.filling),
    );
    while (states.length < MAX_STATES_PER_SECTOR) {
      if (memory?.nextState && remembered?.length === states.length) {
        this.nextState = Math.min(this.nextState, lowest.energy + memory.nextState.energy);
        this.doubt = memory.nextState.doubt;
        break;
      }
      const avoid = states.map(({ state }) => state);
      let next = await this.solve(first.filling, SURVEY, undefined, avoid);
      if (this.mayEqual(next, lowest)) {
        next = await this.solve(first.filling, options.truncation, next.state, avoid);
      }
      // In a sector with no further state, the search returns one that it was to avoid.
      if (next.avoidedOverlap > 0.5) break;
      if (!this.mayEqual(next, lowest)) {
        this.nextState = Math.min(this.nextState, next.energy);
        break;
      }
      states.push(next);
    }
    return states;
  }

  private copiesOf({ filling }: SectorState): number {
    const sectors = sectorOrbit(this.model, filling).length;
    const spins = Math.abs(twiceSpin(filling)) + 1;
    if (hasSpinSymmetry(this.model)) return spins * sectors;
    // The orbit holds ±S_z, of 2S + 1 states.
    return this.options.hundsCoupling ? Math.max(1, spins / 2) * sectors : sectors;
  }

  private async collect(rivals: readonly SectorState[]): Promise<GroundMultiplet> {
    const { model, options } = this;
    const first = leastBy(rivals, ({ energy }) => energy);
    const sectors = await Promise.all(rivals.map((state) => this.withinSector(state, first)));
    // The search within a sector may find a state that the first one passed by.
    const lowest = leastBy(sectors.flat(), ({ energy }) => energy);
    const members = sectors
      .flat()
      .filter((state) => this.mayEqual(state, lowest))
      .map((state) => ({ ...state, copies: this.copiesOf(state) }));
    const passed = sectors.flat().filter((state) => !this.mayEqual(state, lowest));
    const nextState =
      Math.min(this.nextState, ...passed.map(({ energy }) => energy)) - lowest.energy;
    const higher = [...this.known.values()]
      .filter((state) => !rivals.includes(state))
      .map((state) => ({
        bound: boundCharges(model, state.filling),
        // A multiplet of lower spin may hide behind the state that was found.
        energy: Math.max(
          state.energy - lowest.energy,
          this.isLowerSpinState(state) ? Number(options.hundsCoupling) : 0,
        ),
        doubt: 0,
      }))
      .concat([...this.excluded.values()]);
    const charges = members.map(({ filling }) => sumOf(boundCharges(model, filling)));
    const isOneAway = (bound: Filling): boolean =>
      charges.some((charge) => Math.abs(sumOf(bound) - charge) === 1);
    return {
      members,
      degeneracy: sumOf(members.map(({ copies }) => copies)),
      threshold: Math.max(...members.map((member) => this.thresholdOf(member, lowest))),
      gap: Math.min(nextState, ...higher.map(({ energy }) => energy)),
      chargeGap: Math.min(
        new Set(charges).size > 1 ? 0 : Number.POSITIVE_INFINITY,
        ...higher.filter(({ bound }) => isOneAway(bound)).map(({ energy }) => energy),
      ),
      sectorsSearched: this.known.size + this.excluded.size,
      isIncomplete: sectors.some(({ length }) => length === MAX_STATES_PER_SECTOR),
      memory: {
        searchedModes: this.modes,
        ground: members.map(({ filling }) => boundCharges(model, filling)),
        higher,
        nextState: options.isThorough ? { energy: nextState, doubt: this.doubt } : undefined,
      },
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
