import { describe, expect, it } from "vitest";
import { Chain } from "../../src/ctqmc/chain.js";
import { type Configuration, LADDER } from "../../src/ctqmc/configuration.js";
import { LocalMeasurement } from "../../src/ctqmc/measure/local-measurement.js";
import { type Model, TRACE_METHODS } from "../../src/ctqmc/model.js";
import { blockStates } from "../../src/ctqmc/partition.js";
import { createTrace } from "../../src/ctqmc/trace/create-trace.js";
import { ladderOperator } from "../../src/ctqmc/trace/ladder-matrices.js";
import * as C from "../../src/linalg/complex.js";
import { hermitianFunction } from "../../src/linalg/dense/factorize.js";
import { entry } from "../../src/linalg/dense/matrix.js";
import { matmul } from "../../src/linalg/dense/operations.js";
import { operatorMatrix } from "../../src/models/fock.js";
import { slater } from "../../src/models/slater.js";
import { spinOrbitDimer, trimer } from "../../validate/problems/benchmarks.js";
import { exactReference } from "../../validate/problems/exact-references.js";
import { halfFilledShell } from "../../validate/solvers/cthyb/problems.js";
import { coldStart, modelOf } from "./models.js";

/** The trace by dense matrices over the whole Fock space. */
function bruteForceTrace({ atom, beta }: Model, { times, codes, blocks, size }: Configuration) {
  const states = atom.partition.states.toSorted();
  const hamiltonian = operatorMatrix(atom.hamiltonian, states, states);
  const evolution = (time: number) =>
    hermitianFunction(hamiltonian, (energy) => Math.exp(-time * (energy - atom.groundEnergy)));
  let product = evolution(size > 0 ? times[0] : beta);
  for (let index = 0; index < size; index++) {
    product = matmul(
      operatorMatrix(ladderOperator(codes[index] & LADDER), states, states),
      product,
    );
    product = matmul(
      evolution((index + 1 < size ? times[index + 1] : beta) - times[index]),
      product,
    );
  }
  return Array.from(blockStates(atom.partition, blocks[0]), (state) =>
    entry(product, state, state),
  ).reduce(C.add);
}

const cases = [
  {
    name: "density-density",
    problem: exactReference("two-orbital-density-beta20").problem,
    beta: 8,
  },
  { name: "Kanamori with hopping", problem: trimer.problem, beta: 2 },
  { name: "complex", problem: spinOrbitDimer.problem, beta: 5 },
];

describe.each(cases)("the trace methods: $name", ({ problem, beta }) => {
  const model = modelOf(problem, { beta });
  const methods = TRACE_METHODS.filter((method) => method !== "segment" || model.trace === method);

  it("all give the weight and phase of a brute-force trace", () => {
    const chain = new Chain(model, coldStart(model));
    const { walker } = chain;
    const local = new LocalMeasurement(model.atom, walker.ladders);
    let operators = 0;
    for (let cycle = 0; cycle < 8; cycle++) {
      chain.cycle(cycle);
      operators += walker.configuration.size;
      const exact = bruteForceTrace(model, walker.configuration);
      for (const method of methods) {
        const logTrace = createTrace(method, model.atom, walker.ladders).reset(
          walker.configuration,
        );
        expect(logTrace).toBeCloseTo(Math.log(C.abs(exact)), 6);
      }
      local.findPhase(walker.configuration);
      expect(local.phaseRe).toBeCloseTo(exact.re / C.abs(exact), 6);
      expect(local.phaseIm).toBeCloseTo(exact.im / C.abs(exact), 6);
    }
    expect(operators).toBeGreaterThan(40);
  });

  it.each([1, 3])("all accept the same moves, under %i windows", (windows) => {
    // The MPS trace is too slow to run whole chains here.
    const quick = methods.filter((method) => method !== "mps");
    const [first, ...others] = quick.map((trace) => {
      const { walker, tuning } = coldStart(model);
      const chain = new Chain({ ...model, trace }, { walker, tuning: { ...tuning, windows } });
      for (let cycle = 0; cycle < 24; cycle++) chain.cycle(cycle);
      return chain.state().walker;
    });
    expect(first.times.length).toBeGreaterThan(0);
    for (const other of others) expect(other).toEqual(first);
  });
});

it.each([
  {
    name: "a string whose trace underflows",
    problem: halfFilledShell(2, 6, 1500),
    beta: 1500,
    cycleLength: 3000,
  },
  {
    name: "a d shell",
    problem: { ...halfFilledShell(5, 2, 4), interaction: slater({ l: 2, U: 1.5, J: 0.3 }) },
    beta: 4,
    cycleLength: 200,
  },
])("agrees between the methods for $name", ({ problem, beta, cycleLength }) => {
  const model = modelOf(problem, { beta });
  const { walker, tuning } = coldStart(model);
  const windows = Math.ceil(beta / 10);
  const chain = new Chain(model, {
    walker,
    tuning: { ...tuning, cycleLength, windows, typicalLength: 0.3, operators: 100 },
  });
  for (let cycle = 0; cycle < 3; cycle++) chain.cycle(cycle);
  const [window, tree, krylov] = (["window", "tree", "krylov"] as const).map((method) =>
    createTrace(method, model.atom, chain.walker.ladders).reset(chain.walker.configuration),
  );
  expect(window).toBeLessThan(beta > 1000 ? Math.log(Number.MIN_VALUE) : 0);
  expect(tree).toBeCloseTo(window, 7);
  expect(krylov).toBeCloseTo(window, 7);
});
