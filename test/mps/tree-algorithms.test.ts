import { describe, expect, test } from "vitest";
import { complex } from "../../src/linalg/complex.js";
import { frobeniusNorm, matmul } from "../../src/linalg/dense/operations.js";
import { operatorMatrix } from "../../src/models/fock.js";
import { c, cDag, n, product, sum } from "../../src/models/operator-sum.js";
import { dmrg } from "../../src/mps/dmrg.js";
import { Tdvp } from "../../src/mps/dynamics/tdvp.js";
import { expectation, overlap, variance } from "../../src/mps/measure.js";
import { applyOperator } from "../../src/mps/operators/apply-operator.js";
import { packState, unpackState } from "../../src/mps/packed-state.js";
import { compress, largestBond, stateNorm } from "../../src/mps/tree-state.js";
import { amplitudes, distance, exactlyEvolved, randomModel } from "./random-models.js";

const EXACT = { discardedWeight: 1e-20 };
const PRECISE = { truncation: { discardedWeight: 1e-14 }, energyTolerance: 1e-11, energyScale: 1 };
const cases = [1, 2, 3, 4, 5, 6].map((seed) => ({ seed, isComplex: seed % 2 === 0 }));

describe.each(cases)("random fermions on a random tree, seed $seed", ({ seed, isComplex }) => {
  const model = randomModel(seed, isComplex);
  const { network, operator, start, states, matrix } = model;
  const entangled = () =>
    applyOperator(operator, applyOperator(operator, start, EXACT).state, EXACT).state;

  test("the compiled Hamiltonian acts as its Fock-space matrix", () => {
    const expected = matmul(matrix, matmul(matrix, amplitudes(start, states)));
    expect(distance(amplitudes(entangled(), states), expected)).toBeLessThan(1e-10);
  });

  test("an odd operator carries its fermion signs", () => {
    const odd = sum(product(0.7, cDag(5), n(1)), cDag(2), product(-0.4, cDag(7), cDag(0), c(3)));
    const state = entangled();
    const raised = model.basis(5);
    const expected = matmul(operatorMatrix(odd, raised, states), amplitudes(state, states));
    const result = applyOperator(network.operator(odd), state, EXACT).state;
    expect(distance(amplitudes(result, raised), expected)).toBeLessThan(1e-10);
  });

  test("the variance is that of the state vector", () => {
    const state = entangled();
    const square =
      (frobeniusNorm(matmul(matrix, amplitudes(state, states))) / stateNorm(state)) ** 2;
    expect(variance(state, operator)).toBeCloseTo(square - expectation(state, operator) ** 2, 9);
  });

  test("DMRG finds the two lowest levels from a product state", () => {
    const ground = dmrg(operator, start, PRECISE);
    expect(ground.converged).toBe(true);
    expect(ground.energy).toBeCloseTo(model.energies[0], 9);
    expect(variance(ground.state, operator)).toBeLessThan(1e-9);
    const avoid = { states: [ground.state], penalty: 10 };
    expect(dmrg(operator, start, { ...PRECISE, avoid }).energy).toBeCloseTo(model.energies[1], 7);
  });

  test.each([complex(0, -0.01), complex(-0.01)])("TDVP leaves a product state: %o", (exponent) => {
    const evolution = new Tdvp(operator, start, {
      exponent,
      truncation: { discardedWeight: 1e-14 },
    });
    for (let step = 0; step < 50; step++) evolution.step();
    const total = complex(50 * exponent.re, 50 * exponent.im);
    const expected = exactlyEvolved(matrix, total, amplitudes(start, states));
    const error = distance(amplitudes(evolution.state, states), expected);
    expect(error / frobeniusNorm(expected)).toBeLessThan(1e-3);
  });

  test("truncation loses the weight that it reports", () => {
    const state = entangled();
    const { state: small, discardedWeight } = compress(state, { discardedWeight: 0, maxBond: 2 });
    const lost = 1 - (stateNorm(small) / stateNorm(state)) ** 2;
    expect(largestBond(small)).toBeLessThanOrEqual(2);
    expect(lost).toBeLessThanOrEqual(discardedWeight + 1e-12);
    expect(lost).toBeGreaterThanOrEqual(discardedWeight / 2);
  });

  test("a packed state is read back on a fresh network", () => {
    const state = entangled();
    const fresh = randomModel(seed, isComplex);
    const restored = unpackState(fresh.network, structuredClone(packState(state)));
    expect(distance(amplitudes(restored, states), amplitudes(state, states))).toBeLessThan(1e-12);
    expect(overlap(restored, restored).re).toBeCloseTo(stateNorm(state) ** 2, 9);
  });
});
