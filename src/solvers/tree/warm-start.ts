import { createHash } from "node:crypto";
import type { EarlierStates, GroundMultiplet, SearchOptions } from "./multiplet.js";
import type { StarModel } from "./star-model.js";

export interface SavedGroundStates {
  /** States can be reused only on the same tree with the same charges. */
  readonly network: string;
  readonly degeneracy: number;
  readonly states: EarlierStates;
}

function networkSignature({ topology, charges }: StarModel): string {
  return createHash("sha256")
    .update(JSON.stringify([topology, charges]))
    .digest("hex");
}

export function saveGroundStates(
  model: StarModel,
  { members, degeneracy }: GroundMultiplet,
): SavedGroundStates {
  const states = members.map(({ filling, state }) => ({ filling, state }));
  return { network: networkSignature(model), degeneracy, states };
}

export function readGroundStates(
  model: StarModel,
  saved?: SavedGroundStates,
): Pick<SearchOptions, "earlier" | "isThorough"> {
  const states = saved?.network === networkSignature(model) ? saved.states : [];
  return {
    earlier: states.map(({ filling, state }) => ({ filling: Array.from(filling), state })),
    isThorough: saved?.degeneracy !== 1,
  };
}
