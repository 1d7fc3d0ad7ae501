// Kleine (2010), chapters 2 to 4, with abelian charges and on shorter chains.
import { leastSquares } from "../../src/linalg/dense/factorize.js";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import {
  boseHubbardChain,
  type ChainModel,
  heisenbergChain,
  hubbardChain,
} from "../../src/models/chain/models.js";
import { type ChainTerm, chirality } from "../../src/models/chain/terms.js";
import { Chain } from "../../src/mps/chain/chain.js";
import type { Eigenstate } from "../../src/mps/chain/ground-state.js";
import type { Mps } from "../../src/mps/chain/mps.js";
import { atLeast, atMost, near, type Row } from "../check.js";

const PAPER = "Kleine 2010";

function* variances(): Generator<Row> {
  // The last two columns are the thesis's variance, and that of TeNPy 1.0.7's two-site DMRG.
  const table: [string, ChainModel, number, number, number][] = [
    ["Heisenberg, L = 256", heisenbergChain({ length: 256 }), 20, 1.29e-2, 4.61e-3],
    ["Heisenberg, L = 256", heisenbergChain({ length: 256 }), 50, 7.29e-4, 1.45e-4],
    ["Hubbard, L = 32", hubbardChain({ length: 32, U: 4 }), 50, 2.29e-2, 2.28e-3],
  ];
  for (const [name, model, maxBond, ofThesis, ofTenpy] of table) {
    const { variance } = new Chain(model).groundState({ maxBond, tolerance: 1e-5 });
    const check = `${name}, M = ${maxBond}: variance`;
    // TeNPy too finds better states than the thesis, which is thus an upper limit only.
    yield atMost(PAPER, `${check} over Table 2.1's ${ofThesis}`, variance / ofThesis, 2);
    const factor = Math.max(variance / ofTenpy, ofTenpy / variance);
    yield atMost("TeNPy", `${check} against ${ofTenpy}, as a factor`, factor, 2);
  }
  const { energy } = new Chain(heisenbergChain({ length: 64, anisotropy: 0 })).groundState({
    discardedWeight: 1e-10,
  });
  yield near("exact", "XX chain, L = 64: energy", {
    measured: energy,
    expected: -20.1921565806,
    tolerance: 1e-6,
  });
}

function* saturationFields(): Generator<Row> {
  for (const spin of [0.5, 1]) {
    const chain = new Chain(heisenbergChain({ length: 64, J2: 1, spin }));
    const [full, less] = [0, 1].map(
      (flips) => chain.groundState({ sector: { Sz: 64 * spin - flips } }).energy,
    );
    // The lowest standing wave of 64 sites lies about 0.01 S above the band's bottom.
    const values = { measured: (full - less) / spin, expected: 6.25, tolerance: 0.02 };
    yield near(PAPER, `J2 = J1, S = ${spin}: saturation field / S`, values);
  }
}

/** ⟨A_i B_{i+x}⟩, averaged over the middle of the chain (Eq. 3.18), for x from `first` to `last`. */
function averaged(
  state: Mps,
  a: ChainTerm[],
  b: ChainTerm[],
  first: number,
  last: number,
): number[] {
  const values = state.correlations(a, b);
  const margin = Math.floor(state.length / 8);
  return Array.from({ length: last - first + 1 }, (_, index) => {
    const rows = values.slice(margin, values.length - margin - first - index);
    return rows.reduce((sum, row, i) => sum + row[margin + i + first + index].re, 0) / rows.length;
  });
}

/** The q at which A cos(qx + φ)/√x fits best. */
function waveVector(values: readonly number[], first: number): number {
  let best = { q: 0, explained: 0 };
  for (let q = 0.5; q < Math.PI; q += 0.002) {
    const waves = values.map((_, at) =>
      [Math.cos, Math.sin].map((f) => f(q * at) / Math.sqrt(at + first)),
    );
    const [a, b] = leastSquares(fromRows(waves), fromRows(values.map((value) => [value]))).data;
    const explained = waves.reduce((sum, [c, s], at) => sum + (a * c + b * s) * values[at], 0);
    if (explained > best.explained) best = { q, explained };
  }
  return best.q;
}

function* chiralOrder(): Generator<Row> {
  const ground = (length: number, spin: number, m: number): Mps => {
    const chain = new Chain(heisenbergChain({ length, J2: 1, spin }));
    const sector = { Sz: Math.round(m * spin * length) };
    return chain.groundState({ sector, maxBond: 80, discardedWeight: 1e-8, tolerance: 1e-4 }).state;
  };
  /** κ₀²: the mean of ⟨κᶻ κᶻ⟩ at distances from 3/8 to 1/2 of the chain. */
  const order = (state: Mps): number => {
    const values = averaged(
      state,
      chirality(0),
      chirality(0),
      (3 * state.length) / 8,
      state.length / 2,
    );
    return values.reduce((a, b) => a + b) / values.length;
  };
  const spinOne = ground(48, 1, 0.5);
  yield atLeast(PAPER, "S = 1, m = 0.5, L = 48: chiral order κ₀²", order(spinOne), 0.05);
  // κ⁺ is i (Sᶻ_i S⁺_{i+1} − S⁺_i Sᶻ_{i+1}); the factors i cancel in ⟨κ⁺ κ⁻⟩.
  const [raising, lowering] = ["S+", "S-"].map((name): ChainTerm[] => [
    [1, "Sz", 0, name, 1],
    [-1, name, 0, "Sz", 1],
  ]);
  const q = waveVector(averaged(spinOne, raising, lowering, 4, 28), 4);
  yield near(PAPER, "S = 1, m = 0.5: wave vector of ⟨κ⁺ κ⁻⟩", {
    measured: q,
    expected: 1.81,
    tolerance: 0.03,
  });

  const [below, above] = [0.625, 0.875].map((m) => order(ground(64, 0.5, m)));
  yield atLeast(PAPER, "S = ½, m = 0.625, L = 64: κ₀²", below, 0.005);
  yield atMost(PAPER, "S = ½: κ₀² at m = 0.875 over that at 0.625", Math.abs(above / below), 0.1);
}

/** The mean energy of the longest density wave, over its wave number. */
function velocity(chain: Chain, { state, energy }: Eigenstate, density: string): number {
  const k = Math.PI / chain.length;
  const wave = chain.model.sites.map(
    (_, site): ChainTerm => [Math.cos(k * (site + 0.5)), density, site],
  );
  const excited = state.apply(chain.mpo(wave), { discardedWeight: 1e-12 });
  return (excited.expectation(chain.hamiltonian).re - energy) / k;
}

function* bosonVelocities(): Generator<Row> {
  const [length, bosons, U] = [16, 10, 3];
  const single = new Chain(boseHubbardChain({ length, U, bosons: [bosons] }));
  const [fewer, ground, more] = [-1, 0, 1].map((added) =>
    single.groundState({ sector: { N: bosons + added } }),
  );
  const v0 = velocity(single, ground, "n");
  // π v₀/K₀ is the inverse compressibility.
  const stiffness = length * (fewer.energy + more.energy - 2 * ground.energy);
  for (const U12 of [1.2, 2.1]) {
    const chain = new Chain(
      boseHubbardChain({ length, U, U12, bosons: [bosons, bosons], maxOccupation: 5 }),
    );
    const settings = { maxBond: 150, discardedWeight: 1e-9, tolerance: 1e-5 };
    const both = chain.groundState(settings);
    const [charge, spin] = ["n", "m"].map((density) => velocity(chain, both, density));
    const [fast, slow] = [1, -1].map((sign) => v0 * Math.sqrt(1 + (sign * U12) / stiffness));
    const name = `bosons, u12 = ${U12}, L = 16`;
    yield atMost(PAPER, `${name}: v_s / v_c`, spin / charge, 0.8);
    yield near(PAPER, `${name}: v_c, Eq. 4.20`, {
      measured: charge,
      expected: fast,
      tolerance: 0.1 * v0,
    });
    // Towards phase separation at u12 = u, the thesis too finds v_s far from Eq. 4.20, whose spin
    // compressibility is of first order in u12. There the measured one takes its place.
    const isWeak = U12 < U / 2;
    const polarized = (): Eigenstate =>
      chain.groundState({ ...settings, sector: { N_1: bosons + 1, N_2: bosons - 1 } });
    const expected = isWeak
      ? slow
      : v0 * Math.sqrt((length * (polarized().energy - both.energy)) / stiffness);
    const source = isWeak
      ? "Eq. 4.20"
      : `from the spin compressibility (Eq. 4.20 gives ${slow.toFixed(2)})`;
    yield near(PAPER, `${name}: v_s, ${source}`, { measured: spin, expected, tolerance: 0.1 * v0 });
  }
}

export default function* chainThesis(): Generator<Row> {
  yield* variances();
  yield* saturationFields();
  yield* chiralOrder();
  yield* bosonVelocities();
}
