import { clebschGordan, projectionsOf } from "./clebsch-gordan.js";
import { type Spins, spinsOf } from "./symmetry.js";

/** In one SU(2) factor: 2j of each leg, and 2J of the legs up to and including it. */
export interface SpinPath {
  readonly legs: readonly number[];
  readonly totals: readonly number[];
}

/**
 * The state |((j₀ j₁) J₁ j₂) J₂ …⟩, in which the spins of some legs are coupled from left to right.
 * Equal trees are one object, so that coefficients between them can be kept. Get one from `Couplings`.
 */
export interface CouplingTree {
  readonly id: number;
  readonly legs: readonly Spins[];
  readonly totals: readonly Spins[];
  /** The same numbers, by SU(2) factor. */
  readonly paths: readonly SpinPath[];
  /** All trees with these legs and this last total, and the place of this one among them. */
  readonly siblings: readonly CouplingTree[];
  readonly place: number;
}

/** Every way to choose one item from each list. */
export function combinations<Item>(lists: readonly (readonly Item[])[]): Item[][] {
  return lists.reduce<Item[][]>(
    (chosen, list) => chosen.flatMap((start) => list.map((item) => [...start, item])),
    [[]],
  );
}

function sumsOf(first: Spins, second: Spins): Spins[] {
  const byFactor = first.map((a, factor) => {
    const b = second[factor];
    return projectionsOf(Math.min(a, b)).map((step) => Math.max(a, b) + step);
  });
  return combinations(byFactor).map(spinsOf);
}

let treeCount = 0;

/** All trees on some legs. */
export class Couplings {
  static readonly NONE = new Couplings([]);
  private readonly longer = new Map<Spins, Couplings>();
  private byTotal?: Map<Spins, CouplingTree[]>;

  private constructor(private readonly legs: readonly Spins[]) {}

  static of(legs: readonly Spins[]): Couplings {
    return legs.reduce((couplings, spins) => couplings.with(spins), Couplings.NONE);
  }

  /** On one more leg. */
  with(spins: Spins): Couplings {
    let couplings = this.longer.get(spins);
    if (!couplings) {
      couplings = new Couplings([...this.legs, spins]);
      this.longer.set(spins, couplings);
    }
    return couplings;
  }

  /** Those that end in this total. */
  to(total: Spins): readonly CouplingTree[] {
    this.byTotal ??= this.build();
    return this.byTotal.get(total) ?? [];
  }

  get all(): CouplingTree[] {
    this.byTotal ??= this.build();
    return [...this.byTotal.values()].flat();
  }

  private build(): Map<Spins, CouplingTree[]> {
    const { legs } = this;
    let lists: Spins[][] = [[legs[0]]];
    for (const [before, spins] of legs.slice(1).entries())
      lists = lists.flatMap((list) => sumsOf(list[before], spins).map((sum) => [...list, sum]));
    const byTotal = new Map<Spins, CouplingTree[]>();
    for (const totals of lists) {
      const total = totals[legs.length - 1];
      const siblings = byTotal.get(total) ?? [];
      const paths = total.map((_, factor) => ({
        legs: legs.map((spins) => spins[factor]),
        totals: totals.map((spins) => spins[factor]),
      }));
      siblings.push({ id: treeCount++, legs, totals, paths, siblings, place: siblings.length });
      byTotal.set(total, siblings);
    }
    return byTotal;
  }
}

/** The tree with these legs and partial sums. */
export function treeOf(legs: readonly Spins[], totals: readonly Spins[]): CouplingTree {
  const candidates = Couplings.of(legs).to(totals[totals.length - 1]);
  return candidates.find((tree) =>
    tree.totals.every((total, leg) => total === totals[leg]),
  ) as CouplingTree;
}

/** ⟨m₀ m₁ …|path⟩ */
export function amplitudeOf({ legs, totals }: SpinPath, projections: readonly number[]): number {
  let amplitude = Math.abs(projections[0]) <= legs[0] ? 1 : 0;
  let sum = projections[0];
  for (let leg = 1; leg < legs.length && amplitude !== 0; leg++) {
    amplitude *= clebschGordan(totals[leg - 1], sum, legs[leg], projections[leg], totals[leg]);
    sum += projections[leg];
  }
  return amplitude;
}

/** The same in all factors. @param projections by leg, and then by factor */
export function treeAmplitude(
  { paths }: CouplingTree,
  projections: readonly (readonly number[])[],
): number {
  const ofFactor = (factor: number): number[] => projections.map((ofLeg) => ofLeg[factor]);
  return paths.reduce((product, path, factor) => product * amplitudeOf(path, ofFactor(factor)), 1);
}

/** All projections of these spins that add up to `total`. */
export function projectionsAddingTo(spins: readonly number[], total: number): number[][] {
  const [first, ...rest] = spins;
  if (rest.length === 0) return Math.abs(total) <= first ? [[total]] : [];
  return projectionsOf(first).flatMap((projection) =>
    projectionsAddingTo(rest, total - projection).map((others) => [projection, ...others]),
  );
}

/** The projections of each member of a multiplet. */
export function membersOf(spins: Spins): number[][] {
  return combinations(spins.map(projectionsOf));
}
