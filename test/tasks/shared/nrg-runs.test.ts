import { beforeAll, describe, expect, test } from "vitest";
import { checkArchive, type RunResult, readQuantity, runInput } from "../../../src/index.js";
import { readPlot } from "../../../src/tasks/export.js";
import { scratchFolder } from "../../support/scratch.js";
import { SLOW } from "../../support/slow.js";

const scratch = scratchFolder();

function run(name, text) {
  const archive = scratch.path(`${name}.h5`);
  return runInput(scratch.write(`${name}.toml`, text), { archive, threads: 2 });
}

async function columnsOf(name, quantity) {
  const { columns } = await readQuantity(scratch.path(`${name}.h5`), quantity);
  return Object.fromEntries(columns.map((column) => [column.name, column.values]));
}

describe("a Kondo impurity at a millionth of its bandwidth", SLOW, () => {
  const [U, gamma, temperature] = [0.02, 0.002, 1e-6];
  let result: RunResult;
  beforeAll(async () => {
    result = await run(
      "kondo",
      `task = "impurity"
      impurity = { h = [[${-U / 2}]] }
      bath = { model = "flat", half_bandwidth = 1, coupling = ${Math.sqrt((2 * gamma) / Math.PI)} }
      interaction = { U = ${U} }
      solver = { name = "nrg", accuracy = "draft", temperature = ${temperature} }`,
    );
  }, 120_000);

  test("has the Kondo temperature of the Bethe ansatz, and passes every check", async () => {
    const exponent = (-Math.PI * U) / (8 * gamma) + (Math.PI * gamma) / (2 * U);
    expect(result.status).toBe("converged");
    expect(
      result.kondo_temperature / (Math.sqrt((U * gamma) / 2) * Math.exp(exponent)),
    ).toBeCloseTo(1, 1);
    const { findings } = await checkArchive(scratch.path("kondo.h5"));
    expect(findings.filter(({ holds, remark }) => !holds && !remark)).toEqual([]);
  });

  test("exports its own Matsubara frequencies, and χ(ω) that starts at χ(T)", async () => {
    const [giw, thermal, chi] = await Promise.all(
      ["giw", "thermodynamics", "chi_spin"].map((name) => columnsOf("kondo", name)),
    );
    expect(giw.omega_n[1] / temperature).toBeCloseTo(3 * Math.PI, 8);
    expect(-gamma * giw.Im_G[0]).toBeCloseTo(1, 1);
    expect(chi.Re_chi[chi.omega.length >> 1] / thermal.chi_local[0]).toBeCloseTo(1, 1);
    // Wilson's ratio is near 2.
    const ratio =
      ((4 * Math.PI ** 2) / 3) * ((thermal.T[4] * thermal.chi_local[4]) / thermal.entropy[4]);
    expect(Math.abs(ratio - 2)).toBeLessThan(0.2);
  });

  test.each(["thermodynamics", "moment", "flow"])(
    "plots its %s against a logarithmic scale",
    async (name) => {
      const { x, curves } = await readPlot(scratch.path("kondo.h5"), name, {});
      expect(x.isLogarithmic).toBe(true);
      expect(Math.min(...curves[0].x)).toBeLessThan(1e-5);
      expect(curves[0].y.every(Number.isFinite)).toBe(true);
    },
  );
});

test("a doped Mott insulator has the μ and the transport of NRG Ljubljana", SLOW, async () => {
  const result = await run(
    "doped",
    `lattice = { model = "bethe", half_bandwidth = 1, filling = 0.8 }
    interaction = { U = 4 }
    solver = { name = "nrg", accuracy = "draft", temperature = 0.05 }`,
  );
  const { sigma, seebeck, error_seebeck: errors } = await columnsOf("doped", "transport");
  expect(result.status).toBe("converged");
  expect(Math.abs(result.mu - 0.4512)).toBeLessThan(0.004);
  expect(Math.abs(sigma[0] / 1.07 - 1)).toBeLessThan(0.1);
  expect(Math.abs(seebeck[0] + 0.51)).toBeLessThan(2 * errors[0]);
  await expect(columnsOf("doped", "thermodynamics")).rejects.toThrow(/solver.susceptibilities/);
});

test(
  "a dot transmits fully at T → 0, and half as well near its Kondo temperature",
  SLOW,
  async () => {
    const dot = (name, keys) =>
      run(
        name,
        `task = "transport"
      energies = [0.0]
      system = { model = "square", length = 1, width = 1 }
      leads = [{ side = "left", contact = 0.1 }, { side = "right", contact = 0.1 }]
      correlated = { sites = [[0]], gates = [-0.1] }
      interaction = { U = 0.2 }
      solver = { name = "nrg", accuracy = "draft"${keys} }`,
      );
    // G = 1/2 at 1.04/4χ(0) (Merker et al. 2013), and 1/4χ(0) = 1.03e-3 by the Bethe ansatz.
    const [cold, warm] = [await dot("cold", ""), await dot("warm", ", temperature = 1.07e-3")];
    expect([cold.status, warm.status]).toEqual(["converged", "converged"]);
    expect(cold.conductance[0]).toBeCloseTo(1, 3);
    expect(warm.conductance[0]).toBeCloseTo(0.5, 1);
  },
);
