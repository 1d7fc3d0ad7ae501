import { describe, expect, it } from "vitest";
import { sample } from "../../../src/ctqmc/jobs.js";
import { runDmft } from "../../../src/dmft/loop.js";
import { scale } from "../../../src/gf/arithmetic.js";
import { betheLattice } from "../../../src/lattice/bethe.js";
import { fromRows } from "../../../src/linalg/dense/matrix.js";
import { hybridizationOf, spinDegenerateBath } from "../../../src/models/anderson-model.js";
import { kanamori } from "../../../src/models/interactions.js";
import { n, sum } from "../../../src/models/operator-sum.js";
import { CancelledError, InputError } from "../../../src/runtime/errors.js";
import { inlineExecutor } from "../../../src/runtime/inline-executor.js";
import { threadExecutor } from "../../../src/runtime/thread-executor.js";
import { Analysis } from "../../../src/solvers/cthyb/analysis.js";
import { startChains, withoutTrappedChains } from "../../../src/solvers/cthyb/chain-states.js";
import { setUp } from "../../../src/solvers/cthyb/setup.js";
import { cthybSolver } from "../../../src/solvers/cthyb/solver.js";
import { edSolver } from "../../../src/solvers/ed/solver.js";
import { solveImpurity } from "../../../src/solvers/solve-impurity.js";
import { bothSpins, hubbardAtom, trimer } from "../../../validate/problems/benchmarks.js";
import { attractiveAnderson, halfFilledShell } from "../../../validate/solvers/cthyb/problems.js";
import { diagnostic, solveByMonteCarlo } from "../../../validate/solvers/cthyb/support.js";
import { SLOW } from "../../support/slow.js";

const executor = inlineExecutor();
const beta = 5;
const metal = halfFilledShell(1, 2, beta);

describe("running CT-HYB", () => {
  it("repeats exactly for a seed, on any executor", SLOW, async () => {
    const threads = threadExecutor({ threads: 2 });
    const parallel = await solveByMonteCarlo(metal, { beta, cycles: 300 }, 7, threads);
    await threads.close();
    expect(await solveByMonteCarlo(metal, { beta, cycles: 300 }, 7)).toEqual(parallel);
    expect((await solveByMonteCarlo(metal, { beta, cycles: 300 }, 8)).green).not.toEqual(
      parallel.green,
    );
  });

  it(
    "stops at the target error, where a run of as many cycles gives the same numbers",
    SLOW,
    async () => {
      const stopped = await solveByMonteCarlo(metal, { beta, targetError: 2e-3 });
      expect(stopped).toMatchObject({ converged: true, warnings: [] });
      expect(diagnostic(stopped, "relative_error")).toBeLessThan(2e-3);
      expect(diagnostic(stopped, "relative_error")).toBeGreaterThan(1e-3);
      const cycles = Number(stopped.settings.cycles);
      expect(cycles).toBeGreaterThan(2048);
      const repeated = await solveByMonteCarlo(metal, { beta, cycles });
      expect(repeated.state).toEqual(stopped.state);
      expect(repeated.green.imaginary.blocks[0].data[1]).toBeCloseTo(
        stopped.green.imaginary.blocks[0].data[1],
        9,
      );
    },
  );

  it("says so when time runs out before the target", async () => {
    const solution = await solveByMonteCarlo(metal, { beta, seconds: 0.05, targetError: 1e-6 });
    expect(solution.converged).toBe(false);
    expect(solution.warnings.join()).toMatch(/above the target.*solver\.seconds/);
  });

  it("warms up faster from an earlier state, and ignores one that does not fit", async () => {
    const solver = cthybSolver({ beta, cycles: 64 });
    const solve = async (warmStart?: never) =>
      (await solveImpurity(metal, solver, { executor, warmStart })).solution;
    const cold = await solve();
    const warm = await solve(cold.state as never);
    expect(diagnostic(warm, "warm_up_cycles")).toBeLessThan(diagnostic(cold, "warm_up_cycles"));
    expect(await solve({ solver: "ftps" } as never)).toEqual(cold);
  });

  it("takes quantum numbers in place of the automatic partition", async () => {
    const quantumNumbers = [sum(n(0), n(1))];
    const solution = await solveByMonteCarlo(metal, { beta, cycles: 1024, quantumNumbers });
    expect(diagnostic(solution, "blocks")).toBe(3);
    const { observables, errors } = solution;
    expect(Math.abs(observables.occupations[0] - 0.5)).toBeLessThan(
      4 * errors.observables.occupations[0],
    );
  });

  it("needs the worm for a level at the Fermi energy, however it is given, but not for a band", () => {
    const band = halfFilledShell(1, 2, 20);
    const { mesh } = band.bath.hybridization.imaginary;
    const level = { ...band, bath: spinDegenerateBath([0.05], [[0.6]]) };
    const hybridization = { imaginary: hybridizationOf(level, mesh) };
    const pole = { ...band, bath: { kind: "hybridization", hybridization } };
    const need = (problem) => setUp(problem, { beta: 20 }, mesh, 9).model.wormNeed;
    expect(need(level)).toBe(1);
    expect(need(pole)).toBeCloseTo(1, 3);
    expect(need(band)).toBeLessThan(0.05);
  });

  it("restarts a chain whose worm weight has collapsed, with its own random numbers", () => {
    const mesh = { kind: "matsubara", beta, statistic: "fermion", size: 32 } as const;
    const { model } = setUp(attractiveAnderson(), { beta }, mesh, 6);
    const chains = startChains(model, 3, 1, undefined).states.map((state, at) => ({
      walker: sample({ model, state, first: 0, end: 16, binSize: 16 }).state.walker,
      tuning: { ...state.tuning, wormWeight: [1e-3, 2e-4, 1e-9][at] },
    }));
    const [first, second, third] = withoutTrappedChains(chains);
    expect([first, second]).toEqual(chains.slice(0, 2));
    expect(third.tuning).toEqual(first.tuning);
    expect(third.walker).toEqual({ ...first.walker, random: chains[2].walker.random });
    expect(third.walker.times).not.toBe(first.walker.times);
  });

  it("can be cancelled", async () => {
    const controller = new AbortController();
    const hooks = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(solveImpurity(metal, cthybSolver({ beta }), { executor }, hooks)).rejects.toThrow(
      CancelledError,
    );
  });

  it("agrees with ed in the DMFT loop", SLOW, async () => {
    const problem = {
      lattice: betheLattice({ halfBandwidth: 1 }),
      interaction: kanamori({ orbitals: 1, U: 2, J: 0 }),
      filling: 0.8,
    };
    const sampled = await runDmft(
      problem,
      cthybSolver({ beta, accuracy: "draft", targetError: 0.01 }),
      { executor },
    );
    const exact = await runDmft(problem, edSolver({ beta, bathSites: 2 }), { executor });
    expect(sampled).toMatchObject({ converged: true, averagedCycles: 4 });
    expect(Math.abs(sampled.mu - exact.mu)).toBeLessThan(4 * sampled.muError);
    expect(Math.abs(sampled.z.values[0] - exact.z.values[0])).toBeLessThan(4 * sampled.z.errors[0]);
    expect(sampled.z.errors[0]).toBeLessThan(0.02);
  });
});

describe("warnings", () => {
  it("reports a collapsed sign, and what to try", SLOW, async () => {
    const solution = await solveByMonteCarlo(trimer.problem, {
      beta: 25,
      cycles: 32,
      chains: 2,
      cycleLength: 40,
    });
    expect(solution.converged).toBe(false);
    expect(solution.warnings.join()).toMatch(/sign.*collapsed.*basis/);
  });

  it("notices chains that sample different states", () => {
    const mesh = { kind: "matsubara", beta, statistic: "fermion", size: 32 } as const;
    const setups = [1.6, 2.4].map((level) =>
      setUp(
        { ...attractiveAnderson(), oneBody: fromRows(bothSpins([[level]])) },
        { beta },
        mesh,
        6,
      ),
    );
    const binsOf = (which: number, seed: number) => {
      const { model } = setups[which];
      const [state] = startChains(model, 1, seed, undefined).states;
      return sample({ model, state, first: 0, end: 17 * 128, binSize: 128 }).bins.slice(1);
    };
    const [first, second, shifted] = [binsOf(0, 1), binsOf(0, 2), binsOf(1, 3)];
    const analysis = new Analysis(setups[0]);
    expect(analysis.health([first, second])).toMatchObject({
      chainsAgree: true,
      binsIndependent: true,
    });
    expect(analysis.health([first, shifted]).chainsAgree).toBe(false);

    const drifting = (bins: typeof first) => [...bins.slice(0, 8), ...shifted.slice(0, 8)];
    expect(analysis.health([drifting(first), drifting(second)]).binsIndependent).toBe(false);
  });
});

describe("bad input", () => {
  it.each([
    [{ beta: -1 }, "solver.beta"],
    [{ beta: undefined }, "solver.beta"],
    [{ seconds: 0 }, "solver.seconds"],
    [{ cycles: 3 }, "solver.cycles"],
    [{ chains: 1 }, "solver.chains"],
    [{ windows: 1.5 }, "solver.windows"],
    [{ trace: "fast" }, "solver.trace"],
  ])("refuses %o", (options, key) => {
    expect(() => cthybSolver({ beta, ...options } as never)).toThrow(key);
  });

  it("refuses the segment picture for spin-flip terms, and too many orbitals", () => {
    expect(() =>
      cthybSolver({ beta, trace: "segment" }).check(halfFilledShell(2, 2, beta)),
    ).toThrow("solver.trace");
    expect(() => cthybSolver({ beta }).check(halfFilledShell(9, 2, beta))).toThrow(InputError);
  });

  it("says what is missing if nothing samples G", async () => {
    const solving = solveByMonteCarlo(hubbardAtom.problem, { beta, cycles: 16, worm: false });
    await expect(solving).rejects.toThrow(/not sampled G.*solver\.worm/);
  });

  it("refuses a Δ of the wrong sign", async () => {
    if (metal.bath.kind === "levels") throw new Error("The bath should be continuous");
    const imaginary = scale(metal.bath.hybridization.imaginary, -1);
    const problem = { ...metal, bath: { ...metal.bath, hybridization: { imaginary } } };
    await expect(solveByMonteCarlo(problem, { beta })).rejects.toThrow(/bath.*not negative/);
  });
});
