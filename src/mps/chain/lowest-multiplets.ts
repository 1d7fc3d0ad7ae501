// When and how the lowest states of a chain are found with SU(2).

import type { Sector } from "../../models/chain/models.js";
import type { Charge } from "../../tensor/symmetry.js";
import type { DmrgResult } from "../dmrg.js";
import { totalCharge } from "../tree-state.js";
import {
  dmrgOptions,
  type Eigenstate,
  eigenstateOf,
  type GroundStateOptions,
  lowestState,
} from "./ground-state.js";
import type { Mpo } from "./mpo.js";
import { Mps } from "./mps.js";
import { type SymmetricForm, symmetricForm } from "./multiplet-network.js";
import { MultipletSearch } from "./multiplet-search.js";
import { productStateIn } from "./sectors.js";

/** One member of a larger multiplet needs fewer states than all of them together, and is found without SU(2). */
const LARGEST_SPIN = 1;
/** An abelian run at this accuracy shows near which spin and charge the ground state lies. */
const SURVEY = { discardedWeight: 1e-6, maxBond: 24, tolerance: 1e-4 };

export interface MultipletOptions extends GroundStateOptions {
  readonly sector: Sector;
  /** Whether a theorem gives the ground state the least spins that the sector allows. */
  readonly hasLeastSpin: boolean;
}

/** The pseudospin is used at half filling alone, since any other N has a large one. */
function formFor(hamiltonian: Mpo, { sector, start }: MultipletOptions): SymmetricForm | undefined {
  const candidates =
    (start?.sector ?? sector).N === hamiltonian.network.size ? [true, false] : [false];
  for (const withPseudospin of candidates) {
    const form = symmetricForm(hamiltonian, withPseudospin);
    if (form && (!start || start.singlet?.network === form.network)) return form;
  }
  return undefined;
}

/** Where the search starts, unless the ground state has a large spin. */
function surveyed(
  hamiltonian: Mpo,
  search: MultipletSearch,
  { sector, seed, maxBond = SURVEY.maxBond }: MultipletOptions,
): Charge[] | undefined {
  const tolerance = SURVEY.tolerance * hamiltonian.energyScale;
  const options = {
    ...SURVEY,
    maxBond: Math.min(maxBond, SURVEY.maxBond),
    tolerance,
    sector,
    seed,
  };
  const { state, spin = 0 } = lowestState(hamiltonian, options);
  return spin > LARGEST_SPIN + 0.25 ? undefined : [search.multipletOf(totalCharge(state.tree))];
}

/** The `count` lowest states, or nothing where SU(2) does not serve. */
export function lowestMultiplets(
  hamiltonian: Mpo,
  count: number,
  request: MultipletOptions,
): Eigenstate[] | undefined {
  const { hasLeastSpin, ...options } = request;
  const { sector, start, symmetry, orthogonalTo = [], onSweep } = options;
  const settings = dmrgOptions(hamiltonian, options);
  if (symmetry === "abelian" || orthogonalTo.length > 0 || Math.abs(sector.Sz ?? 0) > LARGEST_SPIN)
    return undefined;
  const form = start && (count > 1 || !start.singlet) ? undefined : formFor(hamiltonian, request);
  if (!form) return undefined;

  const search = new MultipletSearch(hamiltonian, form, start?.sector ?? sector, settings);
  const least = (): Charge =>
    search.multipletOf(totalCharge(productStateIn(hamiltonian.network, sector)));
  const only = start?.singlet ?? (hasLeastSpin ? least() : undefined);
  const from = only === undefined ? surveyed(hamiltonian, search, request) : { only };
  const membersOf = (result: DmrgResult): Eigenstate[] =>
    search.membersOf(totalCharge(result.state)).map((projections) => {
      const state = new Mps(hamiltonian.network, { state: result.state, projections });
      return eigenstateOf(hamiltonian, form.operator, result, state);
    });
  const levels: Eigenstate[] = [];
  while (levels.length < count) {
    const result = from && search.next(levels.length === 0 ? from : [], onSweep);
    if (!result) return undefined;
    levels.push(...membersOf(result));
  }
  return levels.slice(0, count);
}
