// The sample at the time n is the overlap of the states at any two times with a + b = n, so an evolution need
// not stop at every sample. All times count intervals between samples.

import { range } from "../../linalg/arrays.js";

/** The sums of two of these leave no gap modulo the period. Sparser sets gain little more, and err more. */
const VISITED = [0, 1, 3];
const PERIOD = 5;

/** The two closest of the times that add up to `sum`, the earlier one first. */
function pairWithSum(times: readonly number[], sum: number): [number, number] | undefined {
  const earlier = times.findLast((time) => 2 * time <= sum && times.includes(sum - time));
  return earlier === undefined ? undefined : [earlier, sum - earlier];
}

/** Three in five of the times from 0 to `last`, among whose sums is every time up to 2 · `last`. */
export function sparseTimes(last: number): number[] {
  const times = range(last + 1).filter((time) => time === last || VISITED.includes(time % PERIOD));
  // The last sums lack the partners that a further period would bring.
  for (let sum = 2 * last; sum > Math.max(last, 2 * (last - PERIOD)); sum--)
    if (!pairWithSum(times, sum)) times.push(sum - last);
  return times.sort((a, b) => a - b);
}

export interface Pair<State> {
  readonly sum: number;
  /** The earlier one first. */
  readonly states: readonly [State, State];
}

/** Holds the state at each time for as long as a sample needs it. */
export class TimePairs<State> {
  private waiting: { sum: number; times: [number, number] }[];
  private readonly states = new Map<number, State>();

  /** @param times ascending from 0, with every sum up to twice the last */
  constructor(times: readonly number[]) {
    this.waiting = range(2 * times[times.length - 1] + 1).map((sum) => ({
      sum,
      times: pairWithSum(times, sum) as [number, number],
    }));
  }

  /** Takes the state at one more time, and returns the pairs that it completes. */
  add(time: number, state: State): Pair<State>[] {
    const { states, waiting } = this;
    states.set(time, state);
    const isComplete = ({ times }: (typeof waiting)[number]): boolean =>
      times.every((each) => states.has(each));
    const pairs = waiting.filter(isComplete).map(({ sum, times: [earlier, later] }) => ({
      sum,
      states: [states.get(earlier), states.get(later)] as [State, State],
    }));
    this.waiting = waiting.filter((pair) => !isComplete(pair));
    const needed = new Set(this.waiting.flatMap(({ times }) => times));
    for (const held of states.keys()) if (!needed.has(held)) states.delete(held);
    return pairs;
  }
}
