import { expect, test } from "vitest";
import { isVanishing } from "../../src/dmft/mixing/vanishing-metal.js";

/** Cycles of Z → Z exp(a − 3Z), whose fixed point is a/3. */
function cycles(a, count) {
  let weight = 0.009;
  return Array.from({ length: count }, (_, cycle) => {
    const growth = { weight, rate: a - 3 * weight + 1e-4 * (-1) ** cycle };
    weight *= Math.exp(growth.rate);
    return growth;
  });
}

test("a metal that falls towards a small Z is left alone", () => {
  for (const count of [1, 5, 50, 200]) expect(isVanishing(cycles(0.003, count))).toBe(false);
});

test("one that falls towards Z = 0 is found, once the trend is clear", () => {
  expect([4, 12].map((count) => isVanishing(cycles(-0.02, count)))).toEqual([false, true]);
});

test("a collapse is found in one cycle", () => {
  expect(isVanishing(cycles(-2, 1))).toBe(true);
});
