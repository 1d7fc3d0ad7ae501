import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { damped, densityAt, spectrumOfPoles } from "../../../src/gf/chebyshev/spectrum.js";
import * as C from "../../../src/linalg/complex.js";
import { eigh } from "../../../src/linalg/dense/factorize.js";
import { fromRows } from "../../../src/linalg/dense/matrix.js";
import { frobeniusNorm, linearCombination, matmul } from "../../../src/linalg/dense/operations.js";
import { chebyshevStep, doubledMoments } from "../../../src/linalg/krylov/chebyshev.js";
import { heisenbergChain, hubbardChain, uniformSites } from "../../../src/models/chain/models.js";
import { fermionSite } from "../../../src/models/chain/sites.js";
import { chirality, standingWave } from "../../../src/models/chain/terms.js";
import { Chain } from "../../../src/mps/chain/chain.js";
import { EVOLUTION_METHODS } from "../../../src/mps/chain/options.js";
import { SPECTRUM_METHODS } from "../../../src/mps/chain/spectrum-options.js";
import { fitState } from "../../../src/mps/fit-state.js";
import { expectation } from "../../../src/mps/measure.js";
import {
  distance,
  exactlyEvolved,
  exactMap,
  exactResolvent,
  space,
  vectorOf,
} from "../../../validate/problems/chain-vectors.js";
import { correlatorAt } from "../../../validate/references/chebyshev.js";
import { amplitudes, randomModel } from "../random-models.js";

const EXACT = { discardedWeight: 1e-22 };
const largestGap = (a, b) => Math.max(...a.map((value, at) => Math.abs(value - b[at])));

describe("S⁺ in the middle of an XXZ chain of 12 sites (Kleine 2010, 2.4.3)", () => {
  const model = heisenbergChain({ length: 12, anisotropy: 0.2 });
  const chain = new Chain(model);
  const ground = chain.groundState();
  const raise = chain.mpo([[1, "S+", 6]]);
  const start = ground.state.apply(raise).normalized();
  const hamiltonian = exactMap(model, model.terms);
  const exact = exactlyEvolved(hamiltonian, vectorOf(start), 1, 6);
  const evolved = (options) => [...chain.evolve(start, { time: 1, ...options })][1];
  const errorOf = ({ state }) => distance(vectorOf(state), exact);

  test.each([1, 2, 4])(
    "halving the step cuts the error of Trotter order %d by its power of 2",
    (order) => {
      const [coarse, fine] = [0.25, 0.125].map((timeStep) =>
        errorOf(evolved({ order, timeStep, ...EXACT })),
      );
      expect(coarse / fine / 2 ** order).toBeCloseTo(1, 1);
    },
  );

  test.each([{ discardedWeight: 1e-12 }, { discardedWeight: 1e-7 }, { maxBond: 12 }])(
    "Krylov steps of 0.25 respect their bound, which is not idle: %o",
    (compression) => {
      const snapshot = evolved({ method: "krylov", timeStep: 0.25, ...compression });
      expect(errorOf(snapshot)).toBeLessThan(snapshot.errorBound);
      expect(errorOf(snapshot)).toBeGreaterThan(snapshot.errorBound / 50);
    },
  );

  test("the correction vector at η = 0.1 is the exact resolvent", () => {
    const resolvent = exactResolvent(hamiltonian, vectorOf(ground.state.apply(raise)));
    const { frequencies, green, converged } = chain.spectrum(ground, raise, {
      method: "correction-vector",
      broadening: 0.1,
      minFrequency: 0.2,
      maxFrequency: 1.6,
      points: 3,
      tolerance: 1e-6,
      discardedWeight: 1e-12,
    });
    expect(converged).toBe(true);
    for (const [at, omega] of frequencies.entries()) {
      const expected = resolvent(C.complex(ground.energy + omega, 0.1));
      expect(C.abs(C.subtract(green[at], expected))).toBeLessThan(1e-5);
    }
  });
});

describe.each(EVOLUTION_METHODS)("%s", (method) => {
  test("evolves electrons from a product state", () => {
    const model = hubbardChain({ length: 5, U: 3 });
    const chain = new Chain(model);
    const start = chain.productState(["2", "0", "up", "down", "up"]);
    const [, , { state }] = chain.evolve(start, { method, time: 0.6, samples: 2 });
    const exact = exactlyEvolved(exactMap(model, model.terms), vectorOf(start), 0.6, 20);
    expect(distance(vectorOf(state), exact)).toBeLessThan(3e-4);
  });

  test("cools to the ground state, whatever constant the energy has", () => {
    const model = heisenbergChain({ length: 6 });
    const chain = new Chain({ ...model, terms: [...model.terms, [1e4]] });
    const options = { method, time: 14, imaginary: true, timeStep: 0.25 };
    const [, { state }] = chain.evolve(chain.productState(["up", "down"]), options);
    expect(state.expectation(chain.hamiltonian).re - 1e4).toBeCloseTo(-2.493577133888, 4);
  });
});

test("a fit finds H|ψ⟩ − ⟨H⟩|ψ⟩ from the guess |ψ⟩, to which it is orthogonal", () => {
  const property = (seed) => {
    const { operator, start, states, matrix } = randomModel(seed, seed % 2 === 0);
    const shift = { factor: C.complex(-expectation(start, operator)), state: start };
    const terms = [{ factor: C.complex(1), operator, state: start }, shift];
    const { state } = fitState(terms, { truncation: EXACT, referenceNorm: 1 });
    const column = amplitudes(start, states);
    const expected = linearCombination(1, matmul(matrix, column), shift.factor, column);
    expect(
      frobeniusNorm(linearCombination(1, amplitudes(state, states), -1, expected)),
    ).toBeLessThan(1e-9);
  };
  fc.assert(fc.property(fc.nat(), property), { seed: 1, numRuns: 25 });
});

test("Krylov steps reach terms of long range from a product state; Trotter steps refuse them", () => {
  const terms = [
    [1, "cdag", 0, "c", 5],
    [1, "cdag", 5, "c", 0],
    [0.5, "n", 2, "n", 5],
  ];
  const model = { sites: uniformSites(fermionSite(), 6), terms };
  const chain = new Chain(model);
  const start = chain.productState(["1", "0", "1", "0", "0", "0"]);
  const [, { state }] = chain.evolve(start, { method: "krylov", time: 1 });
  expect(
    distance(vectorOf(state), exactlyEvolved(exactMap(model, terms), vectorOf(start), 1, 3)),
  ).toBeLessThan(1e-5);
  expect(() => chain.evolve(start, { method: "trotter", time: 1 })).toThrow(/no neighbours/);
});

describe("CheMPS (Holzner et al. 2011)", () => {
  test("the moments of 12 Heisenberg sites are those of state vectors", () => {
    const model = heisenbergChain({ length: 12 });
    const chain = new Chain(model);
    const ground = chain.groundState();
    const wave = standingWave("Sz", (6 * Math.PI) / 13, 12);
    const options = { method: "chebyshev", broadening: 1, maxFrequency: 4, moments: 60, ...EXACT };
    const { chebyshev } = chain.spectrum(ground, wave, options);
    const hamiltonian = exactMap(model, model.terms);
    const source = exactMap(model, wave)(vectorOf(ground.state));
    const step = chebyshevStep(space, hamiltonian, {
      ...chebyshev,
      centre: chebyshev.centre + ground.energy,
    });
    expect(largestGap(chebyshev.moments, doubledMoments(space, step, source, 60))).toBeLessThan(
      1e-8,
    );

    const inTime = space.dot(source, exactlyEvolved(hamiltonian, source, 5, 6));
    const expected = C.multiply(inTime, C.exp(C.complex(0, 5 * ground.energy)));
    expect(C.abs(C.subtract(correlatorAt(chebyshev, 5), expected))).toBeLessThan(1e-8);
  });

  test.each([undefined, 4])(
    "a resonant level has its exact spectrum, with the window %s",
    (window) => {
      const length = 14;
      const hoppings = Array.from({ length: length - 1 }, (_, site) => (site === 0 ? 0.3 : 0.5));
      const terms = hoppings.flatMap((t, i) => [
        [t, "cdag", i, "c", i + 1],
        [t, "cdag", i + 1, "c", i],
      ]);
      const chain = new Chain({
        sites: uniformSites(fermionSite(), length),
        terms,
        sector: { N: 7 },
      });
      const { frequencies, values, chebyshev } = chain.spectrum(
        chain.groundState(),
        [[1, "cdag", 0]],
        {
          method: "chebyshev",
          damping: "jackson",
          broadening: 0.15,
          minFrequency: 0.15,
          maxFrequency: 1.5,
          window,
        },
      );
      const sites = [...Array(length).keys()];
      const levels = eigh(
        fromRows(
          sites.map((i) =>
            sites.map((j) => (Math.abs(i - j) === 1 ? hoppings[Math.min(i, j)] : 0)),
          ),
        ),
      );
      const weights = levels.values.map((level, k) =>
        level > 0 ? levels.vectors.data[k] ** 2 : 0,
      );
      const poles = spectrumOfPoles(
        chebyshev,
        levels.values.slice(7),
        weights.slice(7),
        chebyshev.moments.length,
      );
      const exact = frequencies.map((omega) =>
        densityAt(damped(poles, { name: "jackson" }), omega),
      );
      expect(chebyshev.radius < 2.1).toBe(window !== undefined);
      expect(largestGap(values, exact) / Math.max(...exact)).toBeLessThan(window ? 5e-3 : 1e-4);
    },
  );
});

describe.each([
  ["real", heisenbergChain({ length: 8 }).terms],
  ["complex", [...heisenbergChain({ length: 8 }).terms, ...chirality(2), ...chirality(3)]],
])("the spectrum of a %s Hamiltonian", (_, terms) => {
  const model = { ...heisenbergChain({ length: 8 }), terms };
  const chain = new Chain(model);
  const ground = chain.groundState();
  const wave = standingWave("S+", 2, 8);
  const resolvent = exactResolvent(
    exactMap(model, terms),
    exactMap(model, wave)(vectorOf(ground.state)),
  );
  const check = (options) => {
    const {
      frequencies,
      values,
      predictionError = 0,
    } = chain.spectrum(ground, wave, { broadening: 0.3, maxFrequency: 3, points: 5, ...options });
    const exact = frequencies.map(
      (omega) => -resolvent(C.complex(ground.energy + omega, 0.3)).im / Math.PI,
    );
    expect(largestGap(values, exact) / Math.max(...exact)).toBeLessThan(2e-3 + 2 * predictionError);
    expect(predictionError).toBeLessThan(0.2);
  };

  test.each(SPECTRUM_METHODS)("by %s", (method) => check({ method }));
  test.each(["time", "chebyshev"])("by %s, with half of the series predicted", (method) =>
    check({ method, computedFraction: 0.5 }),
  );
});
