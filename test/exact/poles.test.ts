import { expect, test } from "vitest";
import { evaluatePoles, MAX_TIME_BROADENING, PoleCollector } from "../../src/exact/poles.js";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import { Random } from "../../src/runtime/random.js";
import { expectClose } from "../solvers/ed/helpers.js";

const [beta, broadening, count] = [100, 0.2, 5000];
const random = new Random(1);
const energies = Float64Array.from({ length: count }, () => random.normal() * random.uniform());
const all = { energies, weights: fromRows(Array.from(energies, () => [1 / count])) };

test.each([
  [{ kind: "matsubara", beta, statistic: "fermion", size: 40 }, 1e-11],
  [{ kind: "imaginary-time", beta, statistic: "fermion", size: 41 }, 1e-11],
  [{ kind: "real-frequency", min: -3, max: 3, size: 50, broadening }, 1e-10],
  [{ kind: "real-time", max: MAX_TIME_BROADENING / broadening, size: 40 }, 1e-9],
])("compressed poles give the same sum on a $kind mesh", (mesh, tolerance) => {
  const collector = new PoleCollector(1, false, { lowestFrequency: Math.PI / beta, broadening });
  for (const energy of energies)
    collector.add(energy, 1 / count, Float64Array.of(1), Float64Array.of(0));
  const compressed = collector.poles();
  expect(compressed.energies.length).toBeLessThan(count / 5);
  expectClose(evaluatePoles(compressed, mesh).data, evaluatePoles(all, mesh).data, tolerance);
});
