import { describe, expect, test } from "vitest";
import { range } from "../../src/linalg/arrays.js";
import * as C from "../../src/linalg/complex.js";
import { eigh } from "../../src/linalg/dense/factorize.js";
import { frobeniusNorm, matmul } from "../../src/linalg/dense/operations.js";
import { chargesWithSpin, conservedCharges } from "../../src/models/charges.js";
import { operatorMatrix } from "../../src/models/fock.js";
import {
  c,
  cDag,
  commutator,
  n,
  plusAdjoint,
  product,
  sum,
} from "../../src/models/operator-sum.js";
import { dmrg } from "../../src/mps/dmrg.js";
import { correctionVector } from "../../src/mps/dynamics/correction-vector.js";
import { Tdvp } from "../../src/mps/dynamics/tdvp.js";
import { FermionNetwork } from "../../src/mps/fermion-network.js";
import { fitState } from "../../src/mps/fit-state.js";
import { expectation, overlap, variance } from "../../src/mps/measure.js";
import { multipletMember } from "../../src/mps/multiplet-member.js";
import { applyOperator } from "../../src/mps/operators/apply-operator.js";
import { packState, unpackState } from "../../src/mps/packed-state.js";
import { compress, largestBond, normalize, stateNorm } from "../../src/mps/tree-state.js";
import { Random } from "../../src/runtime/random.js";
import { amplitudes, distance, exactlyEvolved, randomTopology } from "./random-models.js";

const EXACT = { discardedWeight: 1e-20 };
const PRECISE = { truncation: { discardedWeight: 1e-14 }, energyTolerance: 1e-11, energyScale: 1 };
const ORBITALS = 5;
const partners = range(ORBITALS).map((orbital) => [2 * orbital, 2 * orbital + 1]);

/** Random spin-independent hopping and scattering between all orbitals, on a random tree. */
function symmetricModel(seed) {
  const random = new Random(seed);
  const amplitude = () => C.complex(0.4 * random.normal(), seed % 2 ? 0 : 0.4 * random.normal());
  const hop = (i, j) => sum(product(cDag(2 * i), c(2 * j)), product(cDag(2 * i + 1), c(2 * j + 1)));
  const any = () => random.integer(ORBITALS);
  const terms = range(ORBITALS).flatMap((i) => [
    product(random.normal(), hop(i, i)),
    ...range(i).map((j) => plusAdjoint(product(amplitude(), hop(i, j)))),
    plusAdjoint(product(amplitude(), hop(any(), any()), hop(any(), any()))),
    plusAdjoint(product(amplitude(), hop(i, any()), hop(any(), any()))),
  ]);
  const hamiltonian = sum(0.3, ...terms);
  const { parents, modes } = randomTopology(random, ORBITALS);
  const topology = {
    parents,
    modes: modes.map((own) => own.flatMap((orbital) => partners[orbital])),
  };
  return {
    hamiltonian,
    network: new FermionNetwork(topology, chargesWithSpin(hamiltonian, partners)),
    abelian: new FermionNetwork(topology, conservedCharges(hamiltonian, 2 * ORBITALS)),
  };
}

function sectorStates(up, down) {
  const count = (state, spin) => partners.filter((modes) => (state >> modes[spin]) & 1).length;
  return range(4 ** ORBITALS).filter((state) => count(state, 0) === up && count(state, 1) === down);
}

const cases = [1, 2, 3, 4, 5, 6].map((seed) => ({ seed, spin: seed % 3 }));

describe.each(cases)("a random tree with SU(2), seed $seed, 2S = $spin", ({ seed, spin }) => {
  const { hamiltonian, network, abelian } = symmetricModel(seed);
  const operator = network.operator(hamiltonian);
  const [up, down] = [
    [2, 2],
    [3, 2],
    [3, 1],
  ][spin];
  const states = sectorStates(up, down);
  const matrix = operatorMatrix(hamiltonian, states, states);
  const start = network.fockState([...[0, 4, 8].slice(0, up), ...[3, 7].slice(0, down)]);
  const applied = (state) => applyOperator(operator, state, EXACT).state;
  const entangled = normalize(applied(applied(start)));
  const member = (state, projection = spin) => multipletMember(state, abelian, [projection]);
  const vectorOf = (state) => amplitudes(member(state), states);

  test("H acts as its matrix does, and so do its variance and a fit", () => {
    expect(operator.isPartial).toBe(false);
    const expected = matmul(matrix, vectorOf(entangled));
    expect(frobeniusNorm(vectorOf(entangled))).toBeCloseTo(1, 11);
    expect(distance(vectorOf(applied(entangled)), expected)).toBeLessThan(1e-10);
    const fit = fitState([{ factor: C.complex(1), operator, state: entangled }], {
      truncation: EXACT,
    });
    expect(distance(vectorOf(fit.state), expected)).toBeLessThan(1e-8);
    const exact = frobeniusNorm(expected) ** 2 - expectation(entangled, operator) ** 2;
    expect(variance(entangled, operator)).toBeCloseTo(exact, 9);
  });

  test("a field is noticed, and an observable is averaged over the multiplet", () => {
    expect(network.operator(sum(hamiltonian, product(1e-8, n(2)))).isPartial).toBe(true);
    const observable = product(n(0), n(7));
    const values = range(spin + 1).map((at) =>
      expectation(member(entangled, 2 * at - spin), abelian.operator(observable)),
    );
    const mean = values.reduce((a, b) => a + b) / (spin + 1);
    expect(expectation(entangled, network.operator(observable))).toBeCloseTo(mean, 11);
  });

  test.each(["expansion", "mixing"])("DMRG by %s finds the lowest level of this spin", (method) => {
    const higher = sectorStates(up + 1, down - 1);
    const others = eigh(operatorMatrix(hamiltonian, higher, higher)).values;
    const lowest = eigh(matrix).values.find((value) =>
      others.every((other) => Math.abs(other - value) > 1e-9),
    );
    expect(dmrg(operator, entangled, { ...PRECISE, method }).energy).toBeCloseTo(lowest, 8);
  });

  test("TDVP follows the exact evolution", () => {
    const options = { exponent: C.complex(0, -0.01), truncation: { discardedWeight: 1e-14 } };
    const evolution = new Tdvp(operator, start, options);
    for (let step = 0; step < 30; step++) evolution.step();
    const expected = exactlyEvolved(matrix, C.complex(0, -0.3), vectorOf(start));
    expect(distance(vectorOf(evolution.state), expected)).toBeLessThan(1e-3);
  });

  test("correlators of spinors are the mean over the multiplet", () => {
    const spinors = [c(4), commutator(c(4), hamiltonian)];
    const z = C.complex(0.2, 3);
    const figures = (state) => {
      const [first, second] = spinors.map(
        (each) => applyOperator(state.network.operator(each), state, EXACT).state,
      );
      const options = { truncation: { discardedWeight: 1e-18 }, tolerance: 1e-9 };
      const resolvent = correctionVector(state.network.operator(hamiltonian), second, z, options);
      return [overlap(first, second), overlap(first, resolvent.state)];
    };
    const members = range(spin + 1).map((at) => figures(member(entangled, 2 * at - spin)));
    for (const [at, value] of figures(entangled).entries()) {
      const mean = C.scale(members.map((each) => each[at]).reduce(C.add), 1 / (spin + 1));
      expect(C.abs(mean)).toBeGreaterThan(1e-3);
      expect(C.abs(C.subtract(value, mean))).toBeLessThan(1e-7);
    }
  });

  test("truncation counts states, and a packed state is read back", () => {
    const { state, discardedWeight } = compress(entangled, { discardedWeight: 0, maxBond: 6 });
    expect(largestBond(state)).toBeLessThanOrEqual(6);
    expect(1 - stateNorm(state) ** 2).toBeLessThanOrEqual(discardedWeight + 1e-12);
    expect(1 - stateNorm(state) ** 2).toBeGreaterThanOrEqual(discardedWeight / 2 - 1e-12);
    const restored = unpackState(
      symmetricModel(seed).network,
      structuredClone(packState(entangled)),
    );
    expect(distance(vectorOf(restored), vectorOf(entangled))).toBeLessThan(1e-12);
  });
});
