import { runDmft } from "../../../src/dmft/loop.js";
import { valueAt } from "../../../src/gf/gf.js";
import { betheLattice } from "../../../src/lattice/bethe.js";
import { kanamori } from "../../../src/models/interactions.js";
import type { Executor } from "../../../src/runtime/executor.js";
import { cthybSolver } from "../../../src/solvers/cthyb/solver.js";
import { near, type Row } from "../../check.js";
import { onWorkers } from "../../workers.js";

/** -Im Σ(iω_n) of Werner, Gull, Troyer and Millis (2008) for three bands, U = 8, n = 1.6, β = 50. */
const THREE_BAND_SELF_ENERGY = [0.19, 0.416, 0.571];

async function* threeBands(executor: Executor): AsyncIterable<Row> {
  const lattice = betheLattice({ halfBandwidth: 2, orbitals: 3 });
  const interaction = kanamori({ orbitals: 3, U: 8, J: 4 / 3 });
  const { solution, converged } = await runDmft(
    { lattice, interaction, filling: 1.6 },
    cthybSolver({ beta: 50, accuracy: "draft", seconds: 9 }),
    { executor },
  );
  for (const [n, expected] of THREE_BAND_SELF_ENERGY.entries()) {
    const measured = converged
      ? -valueAt(solution.selfEnergy.imaginary.blocks[0], n).data[1]
      : Number.NaN;
    yield near("Werner 2008", `three-band Bethe lattice: −Im Σ(iω_${n})`, {
      measured,
      expected,
      tolerance: 0.05 * expected,
    });
  }
}

export default function check(): AsyncIterable<Row> {
  return onWorkers(threeBands);
}
