import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { withArchive } from "../../src/archive/archive.js";
import { ArchiveWriter } from "../../src/archive/writer.js";
import {
  CancelledError,
  checkArchive,
  type RunResult,
  readQuantity,
  runInput,
} from "../../src/index.js";
import { readPlot } from "../../src/tasks/export.js";
import { previewRun } from "../../src/tasks/run.js";
import { BETHE, CHAIN_HR, DOT, semicircleColumns } from "../support/inputs.js";
import { describeWith, needsShared, sharedFile } from "../support/requirements.js";
import { scratchFolder } from "../support/scratch.js";
import { SLOW } from "../support/slow.js";

const scratch = scratchFolder();
const [bethe, dot] = [scratch.write("bethe.toml", BETHE), scratch.write("dot.toml", DOT)];
const run = (file, name, set = [], hooks = {}) =>
  runInput(file, { archive: scratch.path(name), set, threads: 1, backend: "wasm" }, hooks);
const columns = async (name, quantity, selection = {}) =>
  (await readQuantity(scratch.path(name), quantity, selection)).columns.map(({ values }) => values);

function expectClose(measured, expected, tolerance) {
  const misses = expected.map((value, index) => Math.abs(measured[index] - value));
  expect(Math.max(...misses)).toBeLessThan(tolerance);
}

describeWith(needsShared("reference/exact"), "from an input to exported columns", () => {
  test.each(["two-orbital-offdiagonal-t0", "two-orbital-density-beta20"])(
    "%s",
    SLOW,
    async (name) => {
      const exact = JSON.parse(readFileSync(sharedFile(`reference/exact/${name}.json`), "utf8"));
      const result = await run(sharedFile(`reference/exact/${name}.toml`), `${name}.h5`, [
        "solver.name=ed",
      ]);
      expectClose(
        [result.ground_energy, ...result.occupations],
        [exact.ground_energy, ...exact.occupations],
        1e-7,
      );
      for (const [element, values] of Object.entries(exact.giw)) {
        const selection = { beta: exact.beta, orbitals: element.split(",").map(Number) };
        const [, re, im] = await columns(`${name}.h5`, "giw", selection);
        expectClose(
          re.flatMap((value, n) => [value, im[n]]),
          values.flat(),
          1e-6,
        );
      }
    },
  );
});

describe("an impurity without interaction", () => {
  const FREE = ["interaction.U=0", "bath.energies=", "bath.couplings=", "solver.bath_sites=1"];
  const BAND = ["bath.half_bandwidth=1", "bath.coupling=0.5"];
  const semicircle = (omega) => (Math.hypot(omega, 1) - omega) / 2;

  test.each([
    ["a semicircle", ["bath.model=semicircle", ...BAND], semicircle, 1e-8],
    ["a flat band", ["bath.model=flat", ...BAND], (omega) => Math.atan(1 / omega) / 4, 1e-8],
    [
      "a file",
      [`bath.file=${scratch.write("delta.dat", semicircleColumns(401))}`],
      semicircle,
      1e-4,
    ],
  ])("in %s has G = 1/(iω − h + i|Δ|)", async (name, set, damping, tolerance) => {
    await run(dot, `${name}.h5`, [...FREE, ...set]);
    const [omegas, re] = await columns(`${name}.h5`, "giw", { beta: 10 });
    expectClose(
      re,
      omegas.map((omega) => 0.8 / (0.64 + (omega + damping(omega)) ** 2)),
      tolerance,
    );
  });

  test("in a field has each spin's own level, in G(τ) and in A(ω)", async () => {
    await run(dot, "field.h5", [
      "interaction.U=0",
      "bath=",
      "impurity.h=",
      "impurity.h_up=[[-0.3]]",
      "impurity.h_down=[[0.5]]",
      "solver.broadening=0.1",
    ]);
    for (const [spin, level] of Object.entries({ up: -0.3, down: 0.5 })) {
      const [taus, green] = await columns("field.h5", "gtau", { spin, beta: 8 });
      expectClose(
        green,
        taus.map((tau) => -Math.exp(-level * tau) / (1 + Math.exp(-8 * level))),
        1e-6,
      );
      const [omegas, spectrum] = await columns("field.h5", "spectrum", { spin });
      expectClose(
        spectrum,
        omegas.map((omega) => 0.1 / Math.PI / ((omega - level) ** 2 + 0.01)),
        1e-9,
      );
    }
    const { curves } = await readPlot(scratch.path("field.h5"), "spectrum", {});
    expect(curves.map(({ label }) => label.at(-1))).toEqual(["↑", "↓"]);
  });

  test("with spin-orbit coupling has G↑↓ = h↑↓/((iω)² − |h↑↓|²)", async () => {
    await run(dot, "mixed.h5", [
      "interaction.U=0",
      "bath=",
      "impurity.spin_orbit=true",
      'impurity.h=[[0,"0.3-0.4i"],["0.3+0.4i",0]]',
    ]);
    const [omegas, re, im] = await columns("mixed.h5", "giw", { orbitals: [0, 1], beta: 5 });
    expectClose(
      re,
      omegas.map((omega) => -0.3 / (omega ** 2 + 0.25)),
      1e-7,
    );
    expectClose(
      im,
      omegas.map((omega) => 0.4 / (omega ** 2 + 0.25)),
      1e-7,
    );
  });
});

test("a free chain has its μ, and its A(k, ω) peaks on the band", async () => {
  scratch.write("chain_hr.dat", CHAIN_HR);
  const set = [
    "lattice.model=",
    "lattice.half_bandwidth=",
    "lattice.wannier=chain_hr.dat",
    "interaction.U=0",
    "lattice.filling=0.5",
  ];
  const { mu } = await run(bethe, "chain.h5", set);
  expect(mu).toBeCloseTo(2 - Math.cos(Math.PI / 4), 3);
  const { heatMap } = await readPlot(scratch.path("chain.h5"), "akw", {});
  const peaks = heatMap.values.map((column) => heatMap.y[column.indexOf(Math.max(...column))]);
  expectClose(
    peaks,
    heatMap.x.map((k) => 2 - Math.cos(2 * Math.PI * k) - mu),
    0.03,
  );
});

describe("a DMFT run", () => {
  let whole: RunResult;
  beforeAll(async () => {
    whole = await run(bethe, "whole.h5");
  });
  const copy = (name) => copyFileSync(scratch.path("whole.h5"), scratch.path(name));

  test("converges, and keeps every cycle with the resolved input", async () => {
    expect(whole).toMatchObject({ converged: true, mu: 0.75, backend: "wasm" });
    await withArchive(whole.archive, (archive) => {
      expect(archive.iterationCount).toBe(whole.iterations);
      expect(archive.read("input")).toMatchObject({
        dmft: { tolerance: 1e-3 },
        solver: { accuracy: "standard" },
      });
    });
    const [first, last] = [
      await columns("whole.h5", "giw", { iteration: 1 }),
      await columns("whole.h5", "giw"),
    ];
    const ofCycle = await columns("whole.h5", "giw", { iteration: whole.iterations });
    expect(ofCycle.slice(0, 3)).toEqual(last.slice(0, 3));
    // The result's errors hold those of the loop too.
    expect(last[4][0]).toBeGreaterThan(ofCycle[4][0]);
    expect(Math.abs(first[2][0] - last[2][0])).toBeGreaterThan(1e-4);
  });

  test("that is cancelled after a cycle resumes to the very same answer", SLOW, async () => {
    const controller = new AbortController();
    const hooks = { signal: controller.signal, onIteration: () => controller.abort() };
    expect(await run(bethe, "parts.h5", [], hooks)).toMatchObject({
      converged: false,
      iterations: 1,
    });
    expect((await readQuantity(scratch.path("parts.h5"), "gw")).notes.at(-1)).toMatch(
      /NOT CONVERGED/,
    );
    const { iterations, z } = await run(bethe, "parts.h5");
    expect([iterations, z]).toEqual([whole.iterations, whole.z]);
  });

  test("that is cancelled at once leaves no file", async () => {
    await expect(run(bethe, "none.h5", [], { signal: AbortSignal.abort() })).rejects.toThrow(
      CancelledError,
    );
    expect(["none.h5", "none.h5.lock"].some((name) => existsSync(scratch.path(name)))).toBe(false);
  });

  test(
    "does nothing more when run again, unless a numerical setting has changed",
    SLOW,
    async () => {
      copy("again.h5");
      expect((await run(bethe, "again.h5")).iterations).toBe(whole.iterations);
      const finer = await run(bethe, "again.h5", ["solver.bath_sites=2", "solver.broadening=0.2"]);
      expect(finer.iterations).toBeGreaterThan(whole.iterations);
      expect(finer.broadening).toBe(0.2);
    },
  );

  test.each([
    ["interaction.U=2", /interaction.U was 1.5, and is now 2.*-o.*--fresh/],
    ["solver.beta=10", /solver.beta was not set, and is now 10/],
    ["lattice.half_bandwidth=2", /lattice.half_bandwidth was 1/],
  ])("refuses to resume with %s, and loses nothing", async (setting, message) => {
    const before = readFileSync(whole.archive);
    await expect(run(bethe, "whole.h5", [setting])).rejects.toThrow(message);
    await expect(previewRun(bethe, { archive: whole.archive, set: [setting] })).rejects.toThrow(
      message,
    );
    expect(readFileSync(whole.archive).equals(before)).toBe(true);
  });

  test("never replaces a file that is no archive", async () => {
    await expect(runInput(bethe, { archive: bethe, fresh: true })).rejects.toThrow(/is no archive/);
    expect(readFileSync(bethe, "utf8")).toBe(BETHE);
  });

  test("starts from the Σ of another archive", async () => {
    const started = await run(bethe, "started.h5", ["dmft.start=whole.h5"]);
    expect(started.iterations).toBeLessThan(whole.iterations);
    expect(started.z[0]).toBeCloseTo(whole.z[0], 2);
  });

  test.each([
    ["gw", { orbitals: [0, 1] }, /--orbitals: is 0,1/],
    ["gw", { iteration: 0 }, /--iteration: is 0/],
    ["gw", { site: 1 }, /only site 0/],
    ["gw", { beta: 10 }, /applies only to giw/],
    ["giw", { beta: 1e12 }, /--beta.*at most/],
    ["gt", {}, /has no gt. Choose one of spectrum/],
    ["spectra", {}, /nearest is spectrum/],
  ])("has no export of %s with %j", async (quantity, selection, message) => {
    await expect(columns("whole.h5", quantity, selection)).rejects.toThrow(message);
  });
});

test("a run that needs more memory than there is, is refused", async () => {
  const large = ["solver.name=ftps", "solver.max_bond=10000", "solver.discarded_weight=1e-20"];
  const set = [...large, "solver.bath_sites=50", "lattice.orbitals=5", "interaction.J=0.2"];
  await expect(run(bethe, "large.h5", set)).rejects.toThrow(/solver: the run needs about \d+ GB/);
});

describe("check", () => {
  beforeAll(() => run(bethe, "doped.h5", ["lattice.filling=0.7", "solver.bath_sites=4"]));
  const failures = ({ findings }) => findings.filter(({ holds }) => !holds).map(({ name }) => name);

  /** The failures of the doped run after `spoil` has changed the values of some of its functions. */
  async function failuresWith(names, spoil, options = {}) {
    const entries = await withArchive(scratch.path("doped.h5"), (archive) =>
      Object.fromEntries(["task", "summary", "results"].map((name) => [name, archive.read(name)])),
    );
    for (const { data } of names.flatMap((name) => entries.results[name].blocks))
      data.set(data.map(spoil));
    const writer = await ArchiveWriter.create(scratch.path("spoiled.h5"));
    writer.addIteration({});
    writer.save(entries);
    return failures(await checkArchive(writer.path, options)).join("; ");
  }

  test("passes a doped metal, also against a larger bath", async () => {
    const result = await checkArchive(scratch.path("doped.h5"), {
      against: "ed",
      set: ["solver.bath_sites=5"],
    });
    expect([result.passed, failures(result), result.findings.length]).toEqual([true, [], 14]);
  });

  test("finds each kind of fault", async () => {
    const real = (change) => (value, at) => (at % 2 === 0 ? change(value) : value);
    expect(await failuresWith(["G_w"], (value) => 0.98 * value)).toBe("spectral weight");
    expect(await failuresWith(["Sigma_w"], (value) => -value)).toMatch(/^causality.*Σ$/);
    expect(
      await failuresWith(
        ["Sigma_imaginary_axis"],
        real((value) => value + 0.1),
      ),
    ).toMatch(/^Σ\(∞\)[^;]*$/);
    expect(
      await failuresWith(
        ["G_imaginary_axis"],
        real((value) => -value),
      ),
    ).toMatch(/occupation.*first moment/);
    const second = { against: "ed", set: ["solver.bath_sites=4"] };
    expect(await failuresWith(["Delta_imaginary_axis"], (value) => 1.5 * value, second)).toMatch(
      /^ed: relative difference/,
    );
  });
});
