// CT-HYB against w2dynamics on one core. Set W2DYNAMICS_PYTHON to a Python that can import it.
import { valueAt } from "../src/gf/gf.js";
import { headerValue } from "../validate/problems/peer-results.js";
import { repositoryFile } from "../validate/shared-files.js";
import {
  peerTable,
  type Srvo3Interaction,
  srvo3Impurity,
} from "../validate/solvers/cthyb/problems.js";
import type { Measurement } from "./benchmark.js";
import { timeSampling } from "./cthyb-timing.js";
import { runPython } from "./python.js";

/** Im G(iω_n) and its standard errors, by n. */
interface PeerRun {
  readonly seconds: number;
  readonly errors: Readonly<Record<number, number>>;
  readonly values?: Readonly<Record<number, number>>;
}

/** At the best of the settings tried, on an idle core of an AMD EPYC (Zen 5). */
const STORED: Record<Srvo3Interaction, PeerRun> = {
  kanamori: { seconds: 60, errors: { 0: 4.1e-4, 10: 5.1e-4 } },
  density: { seconds: 60, errors: { 0: 4.1e-4, 10: 5.4e-4 } },
};
const TARGET_RATIO = 3;

function runPeer(name: Srvo3Interaction): PeerRun | undefined {
  const table = repositoryFile(`test/data/peers/srvo3_${name}_delta_tau.txt`);
  const level = headerValue(peerTable(name, "delta_tau"), "eps - mu");
  const python = process.env.W2DYNAMICS_PYTHON;
  return runPython<PeerRun>("w2dynamics_case.py", [table, `${level}`, name], python);
}

/** Time to equal error on the converged bath of SrVO3 at β = 40. */
export default async function* benchmark(): AsyncIterable<Measurement> {
  for (const name of ["kanamori", "density"] as const) {
    const run = await timeSampling(srvo3Impurity(name), { beta: 40, cycles: 2 ** 13, chains: 16 });
    const { solution, seconds, cpuSeconds } = run;
    const peer = runPeer(name) ?? STORED[name];
    for (const n of [0, 10]) {
      const [value, error] = [solution.green, solution.errors.green].map(
        ({ imaginary }) => valueAt(imaginary.blocks[0], n).data[1],
      );
      const ratio = (peer.errors[n] ** 2 * peer.seconds) / (error ** 2 * cpuSeconds);
      const row = { name: `SrVO3, ${name}: Im G(iω_${n})`, seconds, cpuSeconds, error, ratio };
      if (!peer.values) {
        yield { ...row, note: "no w2dynamics here: against stored figures" };
        continue;
      }
      const score = Math.abs(value - peer.values[n]) / Math.hypot(error, peer.errors[n]);
      const theirs = `${peer.errors[n].toExponential(1)} in ${peer.seconds.toFixed(0)} s`;
      const note = `w2dynamics: ${theirs}; the values differ by ${score.toFixed(1)} errors`;
      yield { ...row, note, pass: ratio >= TARGET_RATIO && score < 4 };
    }
  }
}
