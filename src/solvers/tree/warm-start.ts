import { createHash } from "node:crypto";
import type { PlainData } from "../../runtime/executor.js";
import type { EarlierStates, GroundMultiplet, SearchOptions } from "./multiplet.js";
import type { StarModel } from "./star-model.js";

type WarmStart = {
  /** States can be reused only on the same tree with the same charges. */
  readonly network: string;
  readonly degeneracy: number;
  readonly states: EarlierStates;
};

function networkSignature({ topology, charges }: StarModel): string {
  const digest = createHash("sha256")
    .update(JSON.stringify([topology, charges]))
    .digest("hex");
  return `ftps 1 ${digest}`;
}

export function writeWarmStart(
  model: StarModel,
  { members, degeneracy }: GroundMultiplet,
): PlainData {
  const states = members.map(({ filling, state }) => ({ filling, state }));
  return { network: networkSignature(model), degeneracy, states } satisfies WarmStart;
}

export function readWarmStart(
  model: StarModel,
  data?: PlainData,
): Pick<SearchOptions, "earlier" | "isThorough"> {
  const saved = data as Partial<WarmStart> | undefined;
  const states = saved?.network === networkSignature(model) ? (saved.states ?? []) : [];
  return {
    earlier: states.map(({ filling, state }) => ({ filling: Array.from(filling), state })),
    isThorough: saved?.network?.startsWith("ftps") !== true || saved.degeneracy !== 1,
  };
}
