import { describe, expect, test } from "vitest";
import { runDmft } from "../../src/dmft/loop.js";
import { mapValues, onAxes, scale } from "../../src/gf/arithmetic.js";
import { valueAt } from "../../src/gf/gf.js";
import { betheLattice } from "../../src/lattice/bethe.js";
import { squareLattice } from "../../src/lattice/hypercubic.js";
import { tightBindingLattice } from "../../src/lattice/tight-binding.js";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import { hybridizationOf, spinDegenerateBath } from "../../src/models/anderson-model.js";
import { kanamori } from "../../src/models/interactions.js";
import { n, product, sum } from "../../src/models/operator-sum.js";
import { CancelledError, InputError, NumericalError } from "../../src/runtime/errors.js";
import { inlineExecutor } from "../../src/runtime/inline-executor.js";
import { zeroTemperatureMeshes } from "../../src/solvers/meshes.js";
import { solveImpurity } from "../../src/solvers/solve-impurity.js";
import { spectralWeight } from "../../validate/references/transforms.js";
import { largestDifference } from "../gf/levels.js";
import { SLOW } from "../support/slow.js";
import {
  altered,
  atBeta,
  atZeroTemperature,
  hartreeFockSolver,
  hubbardOneSolver,
  perturbativeSolver,
  withNoise,
} from "./simple-solvers.js";

const executor = inlineExecutor();
const bethe = betheLattice({ halfBandwidth: 1 });
const hubbard = (U) => kanamori({ orbitals: 1, U, J: 0 });
const halfFilled = (U) => ({ lattice: bethe, interaction: hubbard(U), filling: 1 });

/** Electrons per spin-orbital in the semicircle at T = 0. */
const semicircleFilling = (mu) => 0.5 + (mu * Math.sqrt(1 - mu ** 2) + Math.asin(mu)) / Math.PI;

async function run(problem, solver, options = {}) {
  const [cycles, states] = [[], []];
  const onCycle = async (cycle, state) => {
    cycles.push(cycle);
    states.push(structuredClone(state));
  };
  return {
    ...(await runDmft(problem, solver, { executor, ...options }, { onCycle })),
    cycles,
    states,
  };
}

describe("exact limits", () => {
  test("U = 0 takes one cycle, with the same μ at T = 0 and at a low temperature", async () => {
    const problem = { ...halfFilled(0), filling: 2 * semicircleFilling(-0.4) };
    const cold = await run(problem, hartreeFockSolver(atZeroTemperature));
    const warm = await run(problem, hartreeFockSolver(atBeta(200)));
    expect([cold.iterations, warm.iterations]).toEqual([1, 1]);
    expect(cold.mu).toBeCloseTo(-0.4, 8);
    // Sommerfeld: δμ = −(π²/6) T² ρ'/ρ.
    expect(warm.mu).toBeCloseTo(-0.4 - (Math.PI ** 2 / 6 / 200 ** 2) * (0.4 / 0.84), 7);
    expect(cold.z.values).toEqual([1]);
    expect(spectralWeight(cold.solution.green.real)[0].data[0]).toBeCloseTo(1, 3);
  });

  test("Hartree–Fock shifts μ by (5U − 10J) n, at fixed filling and at fixed μ", async () => {
    const lattice = betheLattice({ halfBandwidth: 1, orbitals: 3 });
    const interaction = kanamori({ orbitals: 3, U: 0.8, J: 0.1 });
    const occupation = semicircleFilling(-0.5);
    const mu = -0.5 + 3 * occupation;
    const solver = hartreeFockSolver(atZeroTemperature);
    const options = { tolerance: 1e-6 };
    const atFilling = await run({ lattice, interaction, filling: 6 * occupation }, solver, options);
    const atMu = await run({ lattice, interaction, mu }, solver, options);
    expect(atFilling.mu).toBeCloseTo(mu, 5);
    expect(atFilling.iterations).toBeLessThanOrEqual(5);
    expect(atMu.lastCycle.filling).toBeCloseTo(6 * occupation, 6);
  });

  test("orbitals that only the interaction tells apart are not averaged", async () => {
    const lattice = betheLattice({ halfBandwidth: 1, orbitals: 2 });
    const interaction = sum(product(1.5, n(0), n(2)), product(0.5, n(1), n(3)));
    const solver = hartreeFockSolver(atZeroTemperature);
    const result = await run({ lattice, interaction, filling: 1.5 }, solver, { tolerance: 1e-6 });
    const [first, second] = result.solution.observables.occupations;
    expect(first).toBeCloseTo(semicircleFilling(result.mu - 1.5 * first), 5);
    expect(second).toBeCloseTo(semicircleFilling(result.mu - 0.5 * second), 5);
    expect(first + second).toBeCloseTo(0.75, 5);
  });

  test("μ lies in the middle of a band gap, wherever the search starts", async () => {
    const chain = (orbital, level, amplitude) => [
      { cell: [0, 0, 0], from: orbital, to: orbital, amplitude: level },
      { cell: [1, 0, 0], from: orbital, to: orbital, amplitude },
    ];
    // Bands from −3 to −1 and from 0 to 0.4.
    const lattice = tightBindingLattice([...chain(0, -2, -0.5), ...chain(1, 0.2, -0.1)]);
    const problem = { lattice, interaction: sum(), filling: 2 };
    expect((await run(problem, hartreeFockSolver(atZeroTemperature))).mu).toBeCloseTo(-0.5, 2);
  });

  test("a half-filled Mott insulator is exactly particle-hole symmetric", async () => {
    const problem = { ...halfFilled(12), lattice: squareLattice({ hopping: 1, kPoints: 64 }) };
    const { converged, cycles, z, warnings } = await run(
      problem,
      hubbardOneSolver(atZeroTemperature, 12),
    );
    expect([converged, warnings]).toEqual([true, []]);
    expect(cycles.map(({ mu }) => mu)).toEqual(cycles.map(() => 6));
    expect(z.values[0]).toBeCloseTo(0, 3);
  });

  test("a doped Mott insulator reaches its filling", async () => {
    const problem = { ...halfFilled(4), filling: 0.8 };
    const result = await run(problem, hubbardOneSolver(atZeroTemperature, 4), { tolerance: 1e-5 });
    expect(result.converged).toBe(true);
    expect(result.solution.observables.occupations[0]).toBeCloseTo(0.4, 4);
    const { green } = result.solution;
    expect(largestDifference(green.real, result.lastCycle.localGreen.real)).toBeLessThan(1e-3);
  });
});

describe("mixing", () => {
  test("Anderson's finds the same metal in fewer cycles", async () => {
    const solver = perturbativeSolver(30, 2.4);
    const anderson = await run(halfFilled(2.4), solver, { tolerance: 1e-6 });
    const options = { tolerance: 1e-6, mixing: "linear", mixingFactor: 1, maxIterations: 100 };
    const linear = await run(halfFilled(2.4), solver, options);
    expect([anderson.converged, linear.converged]).toEqual([true, true]);
    expect(anderson.z.values[0]).toBeCloseTo(linear.z.values[0], 5);
    expect(anderson.iterations).toBeLessThan(0.6 * linear.iterations);
  });

  test("beyond the transition it leaves the vanished metal for the insulator", async () => {
    const { converged, z } = await run(halfFilled(2.9), perturbativeSolver(30, 2.9));
    expect(converged).toBe(true);
    expect(z.values[0]).toBeLessThan(0.02);
  });
});

describe("the verdict", () => {
  const solver = perturbativeSolver(15, 2);
  const withError = (share) => (solution) => ({
    ...solution,
    errors: { ...solution.errors, green: onAxes([solution.green], (gf) => scale(gf, share)) },
  });

  test("too few cycles are not converged, and still end at the last stage", async () => {
    const staged = altered(solver, (solution) => solution, ["draft", "standard"]);
    const result = await run(halfFilled(2), staged, { maxIterations: 2 });
    expect(result.cycles.map(({ accuracy }) => accuracy)).toEqual(["draft", "standard"]);
    expect([result.converged, result.status]).toEqual([false, "not-converged"]);
    expect(result.verdict).toMatch(/^Not converged after 2 cycles.*max_iterations/);
  });

  test("a solver that failed is never called converged", async () => {
    const result = await run(
      halfFilled(2),
      altered(solver, (each) => ({ ...each, converged: false })),
    );
    expect([result.converged, result.status]).toEqual([false, "solver-limited"]);
    expect(result.verdict).toMatch(/solver missed/);
    expect(result.iterations).toBeLessThan(15);
  });

  test("a Σ that goes back and forth is called oscillating", async () => {
    let sign = 1;
    const swinging = altered(solver, (solution) => {
      sign = -sign;
      const imaginary = mapValues(solution.selfEnergy.imaginary, ({ data }) => {
        data[1] *= 1 + 0.2 * sign;
      });
      return { ...solution, selfEnergy: { imaginary } };
    });
    const result = await run(halfFilled(2), swinging, { mixing: "linear", maxIterations: 10 });
    expect([result.converged, result.status]).toEqual([false, "oscillating"]);
    expect(result.verdict).toMatch(/dmft.mixing_factor/);
  });

  test("a large error of the solver does not excuse a first guess", async () => {
    const { lastCycle } = await run(halfFilled(2), altered(solver, withError(5)));
    expect(lastCycle.difference).toBeLessThan(3e-3);
  });

  test("a large error of the solver does not hide a drift", async () => {
    const options = { mixing: "linear", mixingFactor: 0.3, maxIterations: 8 };
    const result = await run(halfFilled(2), altered(solver, withError(0.3)), options);
    expect(result.lastCycle.difference).toBeLessThan(result.lastCycle.threshold);
    expect(result.verdict).toMatch(/^Not converged.*has not settled/);
  });

  test("a bias within the solver's error is accepted, and one beyond it is not", async () => {
    const biased = altered(solver, (solution) => ({
      ...solution,
      green: onAxes([solution.green], (gf) => scale(gf, 1.01)),
    }));
    const accepted = await run(halfFilled(2), altered(biased, withError(0.02)));
    expect(accepted.verdict).toMatch(/^Converged.*solver's error/);
    const refused = await run(halfFilled(2), altered(biased, withError(0.005)), {
      maxIterations: 9,
    });
    expect(refused.verdict).toMatch(/^Not converged.*solver.accuracy/);
  });

  async function expectTrueScatter(U, exactSolver, noise) {
    const tight = { tolerance: 1e-7, maxIterations: 200 };
    const exact = (await run(halfFilled(U), exactSolver, tight)).z.values[0];
    const deviations = [];
    for (let seed = 0; seed < 8; seed++) {
      const noisy = withNoise(exactSolver, noise);
      const result = await run(halfFilled(U), noisy, { seed, tolerance: 1e-5 });
      expect([result.status, result.averagedCycles]).toEqual(["converged", 4]);
      deviations.push((result.z.values[0] - exact) / result.z.errors[0]);
    }
    const spread = Math.hypot(...deviations) / Math.sqrt(deviations.length);
    expect(spread).toBeGreaterThan(0.4);
    expect(spread).toBeLessThan(1.6);
  }

  test("noisy cycles are averaged, with errors that match their scatter", () =>
    expectTrueScatter(2, solver, 3e-3));

  test("they still do near the transition, where cycles are correlated", SLOW, () =>
    expectTrueScatter(2.85, perturbativeSolver(40, 2.85), 1e-3),
  );

  test("an impurity charge that misses the lattice's is reported", async () => {
    const observables = { occupations: [0.45, 0.45], doubleOccupancies: [0.1] };
    const { warnings } = await run(
      halfFilled(2),
      altered(solver, (each) => ({ ...each, observables })),
    );
    expect(warnings).toEqual([expect.stringMatching(/holds 0.900 electrons.*1.000/)]);
  });

  test("a non-causal Σ is reported with its size, and a NaN stops the run", async () => {
    const spoiled = (value) =>
      altered(solver, (solution) => {
        const imaginary = mapValues(solution.selfEnergy.imaginary, ({ data }, point) => {
          if (point === 30) data[1] = value;
        });
        return { ...solution, selfEnergy: { imaginary } };
      });
    const { warnings } = await run(halfFilled(2), spoiled(0.25), { maxIterations: 1 });
    expect(warnings).toEqual([expect.stringMatching(/self-energy is not causal.*\+0\.25/)]);
    await expect(run(halfFilled(2), spoiled(Number.NaN))).rejects.toThrow(NumericalError);
  });
});

describe("stages and resuming", () => {
  const exact = perturbativeSolver(15, 2);
  const staged = altered(
    exact,
    (solution, { accuracy, warmStart }) => ({
      ...solution,
      selfEnergy: onAxes([solution.selfEnergy], (gf) =>
        scale(gf, accuracy === "draft" ? 1.002 : 1),
      ),
      state: (warmStart ?? 0) + 1,
    }),
    ["draft", "standard"],
  );

  test("most cycles are drafts, and the result is that of the last stage", async () => {
    const { cycles, z, solution } = await run(halfFilled(2), staged);
    const final = cycles.filter(({ accuracy }) => accuracy === "standard");
    expect(final.length).toBeLessThanOrEqual(2);
    expect(cycles.slice(-final.length)).toEqual(final);
    expect(solution.state).toBe(cycles.length);
    const reference = await run(halfFilled(2), exact, { tolerance: 1e-7 });
    expect(Math.abs(z.values[0] - reference.z.values[0])).toBeLessThan(1e-3);
  });

  test("a resumed run repeats the uninterrupted one exactly", async () => {
    const noisy = withNoise(exact, 1e-3);
    const whole = await run(halfFilled(2), noisy);
    for (const state of [whole.states[2], whole.states.at(-2), whole.states.at(-1)]) {
      const resumed = await run(halfFilled(2), noisy, { state });
      expect(resumed.cycles).toHaveLength(whole.iterations - state.cycle.index);
      expect(resumed.solution.selfEnergy).toEqual(whole.solution.selfEnergy);
    }
  });

  test("it goes on for a tighter tolerance, a further stage or another mesh", async () => {
    const problem = { ...halfFilled(4), filling: 0.8 };
    const solver = hubbardOneSolver(atZeroTemperature, 4);
    const { state, iterations } = await run(problem, solver);
    const tighter = await run(problem, solver, { state, tolerance: 1e-7 });
    expect(tighter.lastCycle.difference).toBeLessThan(1e-7);
    const further = await run(problem, { ...solver, stages: ["draft", "high"] }, { state });
    expect(further.cycles.map(({ accuracy }) => accuracy)).toEqual(["high"]);
    const meshes = (scales) => zeroTemperatureMeshes(scales, 0.07);
    const finer = await run(problem, { ...solver, meshes }, { state });
    expect([finer.converged, finer.iterations]).toEqual([true, iterations + 1]);
    expect(finer.solution.green.real.mesh.broadening).toBe(0.07);
  });

  test("a start from a converged Σ needs one cycle", async () => {
    const { solution } = await run(halfFilled(2), exact, { tolerance: 1e-5 });
    expect((await run(halfFilled(2), exact, { start: solution.selfEnergy })).iterations).toBe(1);
  });

  test("a signal stops the run after the saved cycle", async () => {
    const controller = new AbortController();
    const hooks = { signal: controller.signal, onCycle: () => controller.abort() };
    await expect(runDmft(halfFilled(2), exact, { executor }, hooks)).rejects.toThrow(
      CancelledError,
    );
  });
});

test.each([
  [{ filling: 2 }, {}, "lattice.filling"],
  [{ mu: 1 }, {}, "lattice"],
  [{ interaction: kanamori({ orbitals: 2, U: 1, J: 0 }) }, {}, "interaction"],
  [{}, { tolerance: 0 }, "dmft.tolerance"],
  [{}, { maxIterations: 0.5 }, "dmft.max_iterations"],
  [{}, { mixingFactor: Number.NaN }, "dmft.mixing_factor"],
])("bad input is refused (%#)", async (changes, options, location) => {
  const failure = run({ ...halfFilled(2), ...changes }, perturbativeSolver(5, 2), options);
  await expect(failure).rejects.toThrow(InputError);
  await expect(failure).rejects.toMatchObject({ location });
});

test("one impurity gets scales that cover its spectrum, from levels or from Δ", async () => {
  const problem = {
    orbitals: 1,
    spinOrbit: false,
    oneBody: fromRows([
      [-1.5, 0],
      [0, -1.5],
    ]),
    interaction: hubbard(3),
    bath: spinDegenerateBath([-1, 1], [[0.3, 0.3]]),
  };
  const solver = hubbardOneSolver(atZeroTemperature, 3);
  const { solution, scales, meshes } = await solveImpurity(problem, solver, { executor });
  expect(scales.halfBandwidth).toBe(1);
  expect(spectralWeight(solution.green.real)[0].data[0]).toBeCloseTo(1, 3);
  expect(Math.abs(valueAt(solution.green.real.blocks[0], 0).data[1])).toBeLessThan(0.01);

  const bath = { kind: "hybridization", hybridization: hybridizationOf(problem, meshes) };
  const continuous = await solveImpurity({ ...problem, bath }, solver, { executor });
  expect(continuous.scales.halfBandwidth).toBeCloseTo(2, 2);
  expect(continuous.solution.green).toEqual(solution.green);
});
