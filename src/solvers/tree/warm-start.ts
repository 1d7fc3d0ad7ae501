import type { EarlierStates, GroundMultiplet, SearchOptions } from "./multiplet.js";
import type { StarModel } from "./star-model.js";

export interface SavedGroundStates {
  /** States can be reused only on the same tree with the same charges. */
  readonly network: string;
  readonly degeneracy: number;
  readonly states: EarlierStates;
}

export function saveGroundStates(
  model: StarModel,
  { members, degeneracy }: GroundMultiplet,
): SavedGroundStates {
  const states = members.map(({ filling, state }) => ({ filling, state }));
  return { network: model.signatures.network, degeneracy, states };
}

export function readGroundStates(
  model: StarModel,
  saved?: SavedGroundStates,
): Pick<SearchOptions, "earlier" | "isThorough"> {
  const states = saved?.network === model.signatures.network ? saved.states : [];
  return {
    earlier: states.map(({ filling, state }) => ({ filling: Array.from(filling), state })),
    isThorough: saved?.degeneracy !== 1,
  };
}
