// The lowest multiplet, over all total spins that have a member in a sector.

import { leastBy } from "../../linalg/arrays.js";
import type { Sector } from "../../models/chain/models.js";
import { membersOf } from "../../tensor/coupling-tree.js";
import { type Charge, SU2 } from "../../tensor/symmetry.js";
import { type DmrgOptions, type DmrgResult, energyError } from "../dmrg.js";
import { randomStateAround, siteMoves } from "../random-state.js";
import { subtreeWeights, type TreeState, totalCharge } from "../tree-state.js";
import type { Mpo } from "./mpo.js";
import type { MultipletNetwork, SymmetricForm } from "./multiplet-network.js";
import { evenBasisStates, meets, type Target, targetOf } from "./sectors.js";
import { StateSearch } from "./state-search.js";

/** Drafts that differ by less than this many of their errors are both refined. */
const ERROR_MARGIN = 3;

export class MultipletSearch {
  private readonly network: MultipletNetwork;
  private readonly target: Target;
  private readonly found: TreeState[] = [];

  constructor(
    private readonly hamiltonian: Mpo,
    private readonly form: SymmetricForm,
    sector: Sector,
    private readonly settings: DmrgOptions,
  ) {
    this.network = form.network;
    this.target = form.network.weightComponents(targetOf(hamiltonian.network, sector));
  }

  /** The projections of the members that lie in the sector, from the highest down. */
  membersOf(charge: Charge): number[][] {
    const { network, target } = this;
    return membersOf(network.symmetry.spins(charge))
      .filter((projections) =>
        meets(network, network.symmetry.weightOf(charge, projections), target),
      )
      .reverse();
  }

  /** The multiplet of least spin for a charge of the chain. */
  multipletOf(charge: Charge): Charge {
    const { chain, symmetry } = this.network;
    const components = this.network.weightComponents(chain.symmetry.components(charge));
    return symmetry.multipletOf(symmetry.abelian.charge(components));
  }

  private startIn(charge: Charge): TreeState | undefined {
    const { network } = this;
    const states = evenBasisStates(network, network.symmetry.components(charge));
    const seed = (this.settings.seed ?? 0) + this.found.length;
    return states && randomStateAround(network, subtreeWeights(network, states), seed);
  }

  /** One change of a site away, or two where they change more than the spins. */
  private neighbours(charge: Charge): Charge[] {
    const { symmetry } = this.network;
    const { abelian, moduli } = symmetry;
    const moves = siteMoves(this.network).flatMap((move) => {
      const twice = abelian.add(move, move);
      const changesMore = abelian
        .components(twice)
        .some((value, at) => value !== 0 && moduli[at] !== SU2);
      return changesMore ? [move, twice] : [move];
    });
    return moves.map((move) => symmetry.multipletOf(abelian.add(symmetry.weightOf(charge), move)));
  }

  /** Descends from the starts, and from the multiplets that were found before. */
  private drafts(search: StateSearch, starts: readonly Charge[]): DmrgResult[] {
    const tried = new Set<Charge>();
    const drafts: DmrgResult[] = [];
    const known = [...starts, ...this.found.map(totalCharge)];
    let candidates = [...known, ...known.flatMap((charge) => this.neighbours(charge))];
    while (candidates.some((charge) => !tried.has(charge))) {
      for (const charge of candidates) {
        const start =
          !tried.has(charge) && this.membersOf(charge).length > 0 && this.startIn(charge);
        tried.add(charge);
        if (start) drafts.push(search.lowestFrom(start, "draft"));
      }
      candidates = this.rivals(drafts).flatMap(({ state }) => this.neighbours(totalCharge(state)));
    }
    return drafts;
  }

  private rivals(drafts: readonly DmrgResult[]): DmrgResult[] {
    const lowest = Math.min(...drafts.map(({ energy }) => energy));
    return drafts.filter(
      (draft) => draft.energy - ERROR_MARGIN * energyError(draft, this.settings) <= lowest,
    );
  }

  /**
   * The next multiplet. There is none if no spins add up to the sector.
   * @param from the multiplets where the search starts, or the one start that needs no search
   */
  next(
    from: readonly Charge[] | { readonly only: Charge | TreeState },
    onSweep?: DmrgOptions["onSweep"],
  ): DmrgResult | undefined {
    const search = new StateSearch(
      this.hamiltonian,
      this.form.operator,
      this.settings,
      this.found.slice(),
    );
    const starts =
      "only" in from
        ? [typeof from.only === "number" ? this.startIn(from.only) : from.only]
        : this.rivals(this.drafts(search, from)).map(({ state }) => state);
    const results = starts.flatMap((start) =>
      start ? search.lowestFrom(start, "full", onSweep) : [],
    );
    if (results.length === 0) return undefined;
    const lowest = leastBy(results, ({ energy }) => energy);
    this.found.push(lowest.state);
    return lowest;
  }
}
