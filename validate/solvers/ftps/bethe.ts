import { runDmft } from "../../../src/dmft/loop.js";
import type { Gf } from "../../../src/gf/gf.js";
import type { RealFrequencyMesh } from "../../../src/gf/mesh.js";
import { causalityViolation } from "../../../src/gf/spectrum.js";
import type { Executor } from "../../../src/runtime/executor.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import { atMost, holds, near, type Row } from "../../check.js";
import { betheProblem } from "../../problems/nrg-problems.js";
import { headerValue, largestDeviation, peerResult } from "../../problems/peer-results.js";
import { spectrumOf } from "../../problems/real-frequency.js";
import { onWorkers } from "../../workers.js";

const BROADENING = 0.005;

async function* halfFilled(U: number, executor: Executor): AsyncIterable<Row> {
  const { solution, converged, iterations } = await runDmft(
    betheProblem(U, 1),
    ftpsSolver({ broadening: BROADENING }),
    { executor },
  );
  const label = `Bethe, U = ${U}D`;
  yield holds("exact", `${label}: converges`, converged, `${iterations} cycles`);

  const spectrum = spectrumOf(solution);
  const weight =
    spectrum.reduce((sum, { value }) => sum + value, 0) * (spectrum[1].omega - spectrum[0].omega);
  yield near("exact", `${label}: spectral weight`, {
    measured: weight,
    expected: 1,
    tolerance: 5e-3,
  });
  const violation = causalityViolation(solution.selfEnergy.real as Gf<RealFrequencyMesh>).size;
  yield atMost("exact", `${label}: largest positive Im Σ`, violation, 0);

  if (U > 3) {
    const inGap = spectrum.filter(({ omega }) => Math.abs(omega) < 0.8).map(({ value }) => value);
    yield atMost("Kleine 2010", `${label}: largest A(ω) for |ω| < 0.8D`, Math.max(...inGap), 0.01);
    return;
  }
  const pinned = 2 / Math.PI;
  const measured = spectrum[(spectrum.length - 1) / 2].value;
  yield near("Luttinger", `${label}: A(0)`, {
    measured,
    expected: pinned,
    tolerance: 0.05 * pinned,
  });
  const peer = peerResult(`bethe_U${U}_beta200`);
  const expected = headerValue(peer, "double occupancy");
  yield near("w2dynamics", `${label}: double occupancy`, {
    measured: solution.observables.doubleOccupancies[0],
    expected,
    tolerance: 0.02 * expected,
  });
  yield atMost(
    "w2dynamics",
    `${label}: relative deviation of G(iω_n), 2 ≤ n < 40`,
    largestDeviation(solution.green, peer.rows.slice(2, 40)),
    0.02,
  );
}

export default function check(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    for (const U of [4, 1, 2]) yield* halfFilled(U, executor);
  });
}
