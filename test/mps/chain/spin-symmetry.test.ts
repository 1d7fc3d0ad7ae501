import { describe, expect, test } from "vitest";
import { range } from "../../../src/linalg/arrays.js";
import * as C from "../../../src/linalg/complex.js";
import { heisenbergChain, hubbardChain, xxzBond } from "../../../src/models/chain/models.js";
import { electronSite, spinSite } from "../../../src/models/chain/sites.js";
import { standingWave } from "../../../src/models/chain/terms.js";
import { Chain } from "../../../src/mps/chain/chain.js";
import { Random } from "../../../src/runtime/random.js";

const ABELIAN = { symmetry: "abelian" };
const factorsOf = ({ state }) => state.multiplet?.projections.length ?? 0;
const withTerms = (model, terms) => ({ ...model, terms: [...model.terms, ...terms] });
const hop = (t, i, j) =>
  ["up", "down"].flatMap((spin) => [
    [t, `cdag_${spin}`, i, `c_${spin}`, j],
    [t, `cdag_${spin}`, j, `c_${spin}`, i],
  ]);
const random = new Random(3);
const hubbard = (U, electrons, length = 6) => hubbardChain({ length, U, electrons });
const kondoChain = {
  sites: range(7).map((site) => (site % 2 ? spinSite() : electronSite())),
  terms: [0, 2, 4].flatMap((site) => [
    ...hop(-1, site, site + 2),
    ...xxzBond(1.5, 1, site, site + 1),
  ]),
};
const randomBonds = range(9).flatMap((site) => xxzBond(random.uniform() - 0.15, 1, site, site + 1));

// The model, how many SU(2) factors serve, and the total spin.
const MODELS = {
  "half filling": [hubbard(4, 6), 2, 0],
  "attraction, odd length": [hubbard(-3, 5, 5), 2, 0.5],
  doping: [hubbard(4, 4), 1, 0],
  "frustrated hopping": [withTerms(hubbard(4, 6), hop(0.4, 1, 3)), 1, 0],
  "bipartite hopping": [withTerms(hubbard(4, 6), hop(0.4, 1, 4)), 2, 0],
  "Lieb's ferrimagnet": [
    {
      ...hubbard(4, 4, 4),
      terms: [1, 2, 3].flatMap((site) => [...hop(-1, 0, site), [4, "double", site]]),
    },
    1,
    1,
  ],
  "second neighbours": [heisenbergChain({ length: 10, J2: 0.7 }), 1, 0],
  "spin 1, odd length": [heisenbergChain({ length: 5, spin: 1 }), 1, 1],
  ferromagnet: [heisenbergChain({ length: 8, J: -1 }), 0, 4],
  "random bonds": [
    { sites: range(10).map(() => spinSite()), terms: randomBonds, sector: { Sz: 0 } },
    1,
  ],
  "Kondo chain, any filling": [kondoChain, 1],
  anisotropy: [heisenbergChain({ length: 8, anisotropy: 0.9 }), 0, undefined],
};

describe("SU(2) gives the abelian results", () => {
  test.each(Object.keys(MODELS))("ground state: %s", (name) => {
    const [model, factors, spin] = MODELS[name];
    const chain = new Chain(model);
    const [own, other] = [{}, ABELIAN].map((options) => chain.groundState(options));
    expect([factorsOf(own), factorsOf(other)]).toEqual([factors, 0]);
    expect(own.energy).toBeCloseTo(other.energy, 8);
    expect(own.state.expectation(chain.hamiltonian).re).toBeCloseTo(own.energy, 10);
    expect(own.variance).toBeCloseTo(own.state.variance(chain.hamiltonian), 10);
    if (name === "anisotropy") expect(own.spin).toBeUndefined();
    else for (const level of [own, other]) expect(level.spin).toBeCloseTo(spin ?? other.spin, 4);
    if (own.state.sector.Sz === other.state.sector.Sz)
      expect(C.abs(own.state.overlap(other.state))).toBeCloseTo(1, 7);
  });

  test.each([
    [heisenbergChain({ length: 6 }), [0, 1, 1, 1, 1, 1, 1, 0]],
    [hubbard(-4, 4, 4), [0, 0, 0, 0]],
  ])("excited states come with all members, and with their spins", (model, spins) => {
    const chain = new Chain(model);
    const [own, other] = [{}, ABELIAN].map((options) => chain.lowestStates(spins.length, options));
    expect(own.map(({ spin }) => spin)).toEqual(spins);
    for (const [at, { energy, state }] of own.entries()) {
      expect(energy).toBeCloseTo(other[at].energy, 8);
      for (const lower of own.slice(0, at))
        expect(C.abs(lower.state.overlap(state))).toBeLessThan(1e-5);
    }
  });

  test.each([
    ["cdag_up", { method: "chebyshev" }],
    ["c_down", { method: "correction-vector", points: 5 }],
    ["Sz", { evolution: "tdvp", timeStep: 0.02 }],
    ["n_up", { method: "chebyshev" }],
  ])("the spectrum of %s by %o", (name, method) => {
    const chain = new Chain(hubbard(3, 4, 4));
    const options = {
      broadening: 1,
      minFrequency: -3,
      maxFrequency: 6,
      tolerance: 1e-4,
      ...method,
    };
    const [own, other] = [{}, ABELIAN].map((choice) =>
      chain.spectrum(chain.groundState(choice), standingWave(name, 1.2, 4), options),
    );
    expect(own.weight).toBeCloseTo(other.weight, 7);
    for (const [at, value] of own.green.entries())
      expect(C.abs(C.subtract(value, other.green[at]))).toBeLessThan(2e-4);
  });

  test.each([
    [hop(0.5, 0, 3), 2],
    [[[1, "n", 1]], 0],
  ])("a quench keeps SU(2) where the new terms do", (terms, factors) => {
    const chain = new Chain(hubbard(3, 4, 4));
    const options = {
      time: 0.5,
      method: "krylov",
      hamiltonian: chain.mpo([...chain.model.terms, ...terms]),
    };
    const [own, other] = [{}, ABELIAN].map(
      (choice) => [...chain.evolve(chain.groundState(choice).state, options)][1],
    );
    expect(factorsOf(own)).toBe(factors);
    expect(C.abs(own.state.normalized().overlap(other.state.normalized()))).toBeCloseTo(1, 8);
  });
});
