import { describe, expect, it } from "vitest";
import { ImpuritySites } from "../../src/dmft/correlated-device.js";
import { valueAt } from "../../src/gf/gf.js";
import { frequency } from "../../src/gf/mesh.js";
import { hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import { complex } from "../../src/linalg/complex.js";
import { blockDiagonal } from "../../src/linalg/dense/blocks.js";
import { inverse } from "../../src/linalg/dense/factorize.js";
import { diagonalMatrix, entry } from "../../src/linalg/dense/matrix.js";
import { largestPart, minus } from "../../src/linalg/dense/operations.js";
import { kanamori } from "../../src/models/interactions.js";
import { correlatedConductance } from "../../src/observables/conductance.js";
import { inlineExecutor } from "../../src/runtime/inline-executor.js";
import { edSolver } from "../../src/solvers/ed/solver.js";
import { DefectUpdate } from "../../src/transport/defects.js";
import { withSiteEnergies } from "../../src/transport/device.js";
import { withInelasticPart } from "../../src/transport/interacting.js";
import { planarDevice } from "../../src/transport/shapes/planar.js";
import { deviceGreen } from "../../src/transport/wave-matching.js";

const options = { executor: inlineExecutor() };
const chain = (length, left, right) => {
  const leads = [
    { side: "left", contact: left },
    { side: "right", contact: right },
  ];
  return planarDevice({ cell: hypercubicCell(2), length, width: 1, leads });
};
const sitesOf = (device, impurities, U, gate, settings = {}) => {
  const solver = edSolver({ bathSites: 3, broadening: 0.5, accuracy: "draft", ...settings });
  const interaction = kanamori({ orbitals: 1, U, J: 0 });
  return new ImpuritySites({ device, impurities, interaction, solver }, 0, [gate]);
};
const conductance = async (sites, gate) =>
  correlatedConductance(await sites.solve(gate, options), options);

describe("interacting sites", () => {
  it("conduct as Meir and Wingreen say, for one site with a complex Σ", () => {
    const [left, right, sigma] = [0.09, 0.25, complex(0.1, -0.2)];
    const update = new DefectUpdate(chain(1, 0.3, 0.5), 0, [0]);
    const { total } = withInelasticPart(update.with(diagonalMatrix([sigma])));
    const width = left + right - sigma.im;
    const spectrum = width / (sigma.re ** 2 + width ** 2);
    expect(total[1][0]).toBeCloseTo(((4 * left * right) / (left + right)) * spectrum, 12);
  });

  it("give the resonant level without an interaction", async () => {
    const sites = sitesOf(chain(1, 0.5, 0.5), [[0]], 0, 0.3);
    const { transmission } = await conductance(sites, 0.3);
    expect(transmission[1][0]).toBeCloseTo(0.25 / (0.25 + 0.09), 6);
  });

  it("open a half-filled dot fully when it is cold, and less when it is hot", async () => {
    const [cold, hot] = await Promise.all(
      [undefined, 2].map((beta) =>
        conductance(sitesOf(chain(1, 0.5, 0.5), [[0]], 1.5, -0.75, { beta }), -0.75),
      ),
    );
    expect(cold.transmission[1][0]).toBeGreaterThan(0.99);
    expect(cold.occupations[0]).toBeCloseTo(1, 4);
    expect(hot.transmission[1][0]).toBeLessThan(0.6);
    expect(hot.inelastic).toBeGreaterThan(0.05);
  });

  it("end with the G that the whole device has with their self-energies", async () => {
    const [device, gate, point] = [chain(3, 0.9, 0.7), -0.3, 80];
    const sites = sitesOf(device, [[0], [2]], 1.5, gate);
    const { solutions, iterations, converged } = await sites.solve(gate, options);
    expect([converged, iterations > 1]).toEqual([true, true]);
    const at = ({ imaginary }) => valueAt(imaginary.blocks[0], point);
    const z = frequency(solutions[0].green.imaginary.mesh, point);
    const bare = deviceGreen(withSiteEnergies(device, [gate, 0, gate]), z, [0, 2]);
    const sigma = blockDiagonal(solutions.map((solution) => at(solution.selfEnergy)));
    const whole = inverse(minus(inverse(bare), sigma));
    for (const [index, solution] of solutions.entries()) {
      const local = diagonalMatrix([entry(whole, index, index)]);
      expect(largestPart(minus(local, at(solution.green))) / largestPart(local)).toBeLessThan(0.01);
    }
  });
});
