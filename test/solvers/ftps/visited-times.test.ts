import { expect, test } from "vitest";
import { range } from "../../../src/linalg/arrays.js";
import { sparseTimes, TimePairs } from "../../../src/solvers/ftps/visited-times.js";

test("the sparse times give every sample once, from nearby times, in steps of at most two", () => {
  for (const last of range(70, 1)) {
    const times = sparseTimes(last);
    const timePairs = new TimePairs(times);
    const pairs = times.flatMap((time) => timePairs.add(time, time));
    expect(pairs.map(({ sum }) => sum).sort((a, b) => a - b)).toEqual(range(2 * last + 1));
    for (const {
      sum,
      states: [earlier, later],
    } of pairs) {
      expect(earlier + later).toBe(sum);
      expect(later - earlier).toBeLessThanOrEqual(5);
    }
    expect(times.slice(1).every((time, at) => [1, 2].includes(time - times[at]))).toBe(true);
    expect(times.length).toBeLessThanOrEqual(0.6 * last + 3);
  }
});
