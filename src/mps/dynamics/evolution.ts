import type { TreeState } from "../tree-state.js";

/** A state under way in time, whatever the method. */
export interface Evolution {
  readonly state: TreeState;
  /** The sum of the relative weights discarded so far. */
  readonly discardedWeight: number;
  /** Advances by the time step that the evolution was made with. */
  step(): void;
}
