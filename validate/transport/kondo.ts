// The Kondo plateau. At T = 0, Friedel's sum rule ties the conductance of a dot to its occupation,
// up to the charge that a band of finite width takes up.

import { ImpuritySites } from "../../src/dmft/correlated-device.js";
import { hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import { kanamori } from "../../src/models/interactions.js";
import { correlatedConductance } from "../../src/observables/conductance.js";
import { ftpsSolver } from "../../src/solvers/ftps/solver.js";
import { startWorkers } from "../../src/tasks/compute.js";
import { planarDevice } from "../../src/transport/shapes/planar.js";
import { near, type Row } from "../check.js";

const GAMMA = 0.1;
/** From half filling on; the other half of the sweep is its particle-hole image. */
const GATES = [-0.2, -0.1, 0, 0.15];

export default async function* kondoPlateau(): AsyncGenerator<Row> {
  const leads = (["left", "right"] as const).map((side) => ({
    side,
    contact: Math.sqrt(GAMMA / 2),
  }));
  const problem = {
    device: planarDevice({ cell: hypercubicCell(2), length: 1, width: 1, leads }),
    impurities: [[0]],
    interaction: kanamori({ orbitals: 1, U: 4 * GAMMA, J: 0 }),
    solver: ftpsSolver(),
  };
  const executor = await startWorkers();
  try {
    const sites = new ImpuritySites(problem, 0, GATES);
    for (const gate of GATES) {
      const solved = await sites.solve(gate, { executor });
      const { transmission, occupations } = await correlatedConductance(solved, { executor });
      const check = `Kondo dot by FTPS, Γ = t/10, U = 4Γ, gate ${gate}: T = sin²(πn/2)`;
      const expected = Math.sin((Math.PI * occupations[0]) / 2) ** 2;
      yield near("exact", check, { measured: transmission[1][0], expected, tolerance: 0.05 });
    }
  } finally {
    await executor.close();
  }
}
