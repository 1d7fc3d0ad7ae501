import { expect, test } from "vitest";
import { Random } from "../../src/runtime/random.js";

test.each([0, 1, 257])("filling %d numbers at once draws the same as one by one", (count) => {
  const [atOnce, oneByOne] = [new Random(3), new Random(3)];
  const filled = new Float64Array(count + 1);
  atOnce.fillUniform(filled, count);
  expect([...filled]).toEqual([...Array.from({ length: count }, () => oneByOne.uniform()), 0]);
  expect(atOnce.uniform()).toBe(oneByOne.uniform());
});
