import { valueAt } from "../src/gf/gf.js";
import { srvo3Impurity } from "../validate/cthyb-problems.js";
import { extraFunction } from "../validate/cthyb-support.js";
import type { Measurement } from "./benchmark.js";
import { timeSampling } from "./cthyb-timing.js";

/**
 * The standard errors of Im G(iω_0) and Im G(iω_10) that w2dynamics reaches in 60 core-seconds,
 * at the best of the settings tried, on an idle core of an AMD EPYC (Zen 5). The ratios mean
 * something only on such a core.
 */
const PEER_ERRORS = { kanamori: { 0: 4.1e-4, 10: 5.1e-4 }, density: { 0: 4.1e-4, 10: 5.4e-4 } };
const PEER_SECONDS = 60;
const TARGET_RATIO = 3;

/** Time to equal error on the converged bath of SrVO3 at β = 40. */
export default async function* benchmark(): AsyncIterable<Measurement> {
  for (const name of ["kanamori", "density"] as const) {
    const run = await timeSampling(srvo3Impurity(name), { beta: 40, cycles: 2 ** 13, chains: 16 });
    const { solution, seconds, cpuSeconds, stepsPerSecond } = run;
    for (const n of [0, 10] as const) {
      const [error, rawError] = [
        solution.errors.green.imaginary,
        extraFunction(solution, "G_iw_measured_error"),
      ].map(({ blocks }) => valueAt(blocks[0], n).data[1] * Math.sqrt(cpuSeconds / PEER_SECONDS));
      const ratio = (PEER_ERRORS[name][n] / error) ** 2;
      yield {
        name: `SrVO3, ${name}: Im G(iω_${n}) against w2dynamics`,
        seconds,
        cpuSeconds,
        error,
        ratio,
        note: `errors for 60 core-seconds; ${rawError.toExponential(1)} as measured; ${stepsPerSecond.toPrecision(2)} steps/s`,
        pass: ratio >= TARGET_RATIO,
      };
    }
  }
}
