import { runDmft } from "../../../src/dmft/loop.js";
import type { Gf } from "../../../src/gf/gf.js";
import type { RealFrequencyMesh } from "../../../src/gf/mesh.js";
import type { Executor } from "../../../src/runtime/executor.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import { atMost, holds, near, type Row } from "../../check.js";
import { headerValue, largestDeviation, peerResult } from "../../problems/peer-results.js";
import { peaksOf, srvo3 } from "../../problems/real-frequency.js";
import { spectralWeight } from "../../references/transforms.js";
import { onWorkers } from "../../workers.js";

const PAPER = "Bauernfeind 2017";
/** The paper's figures, in eV. Its bands came from another DFT run, hence the tolerances. */
const UPPER_BAND = {
  kanamori: { spacings: [1.32, 1.75], highest: 5 },
  density: { spacings: [0.69, 1.27], highest: 4 },
};

async function* converge(
  interaction: "kanamori" | "density",
  executor: Executor,
): AsyncIterable<Row> {
  const { solution, converged, iterations, z } = await runDmft(srvo3(interaction), ftpsSolver(), {
    executor,
  });
  const label = `SrVO3, ${interaction}`;
  yield holds(PAPER, `${label}: converges`, converged, `${iterations} cycles`);

  const { spacings, highest } = UPPER_BAND[interaction];
  const peaks = peaksOf(solution, 1.4, highest + 0.5);
  yield holds(
    PAPER,
    `${label}: three peaks in the upper Hubbard band`,
    peaks.length === 3,
    peaks.map((peak) => peak.toFixed(2)).join(", "),
  );
  for (const [index, expected] of spacings.entries()) {
    yield near(PAPER, `${label}: spacing ${index + 1}`, {
      measured: peaks[index + 1] - peaks[index],
      expected,
      tolerance: 0.2,
    });
  }
  yield near(PAPER, `${label}: highest peak`, {
    measured: peaks[2],
    expected: highest,
    tolerance: 0.25,
  });
  yield near(PAPER, `${label}: hole excitation`, {
    measured: peaksOf(solution, -3, -1, 0.5)[0],
    expected: -2,
    tolerance: 0.25,
  });
  const satellites = peaksOf(solution, highest + 1, 9.5);
  yield holds(
    PAPER,
    `${label}: three-electron peaks near 8 eV`,
    satellites.length > 0,
    satellites.map((peak) => peak.toFixed(2)).join(", "),
  );
  const [weight] = spectralWeight(solution.green.real as Gf<RealFrequencyMesh>)[0].data;
  yield near(PAPER, `${label}: spectral weight`, {
    measured: weight,
    expected: 1,
    tolerance: 5e-3,
  });

  const { rows } = peerResult(`srvo3_${interaction}_giw`);
  yield atMost(
    "w2dynamics",
    `${label}: relative deviation of G(iω_n), n < 20, β = 40`,
    largestDeviation(solution.green, rows.slice(0, 20)),
    0.03,
  );
  if (interaction === "density") return;
  const expected = headerValue(peerResult("srvo3_kanamori_beta200"), "Z");
  yield near("w2dynamics", `${label}: Z against β = 200`, {
    measured: z.values[0],
    expected,
    tolerance: 0.05 * expected,
  });
}

export default function check(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    yield* converge("density", executor);
    yield* converge("kanamori", executor);
  });
}
