import { type Dataset, File, ready } from "h5wasm/node";
import type { Gf, GfBlock } from "../../src/gf/gf.js";
import type { ImaginaryTimeMesh, MatsubaraMesh } from "../../src/gf/mesh.js";
import { blockShapes } from "../../src/models/impurity-problem.js";
import { sharedFile } from "../shared-files.js";
import { type Benchmark, complexSpinless, diagonalKanamori } from "./benchmarks.js";

type Reader = (path: string) => Float64Array;

function onMatsubara({ problem, beta }: Benchmark, read: Reader): Gf<MatsubaraMesh> {
  const storedNames = problem.spinOrbit ? ["bl"] : ["up", "dn"];
  const blocks = blockShapes(problem).map((shape, index): GfBlock => {
    const bothSigns = read(`G/${storedNames[index]}/data`);
    return { ...shape, data: bothSigns.slice(bothSigns.length / 2) };
  });
  return { mesh: { kind: "matsubara", beta, statistic: "fermion", size: 50 }, blocks };
}

/**
 * The stored G(τ) rings with a period of ten bins, by 4e-7 at τ = 1, from a truncated Fourier sum.
 * This filter cancels that period and leaves every cubic polynomial as it is.
 */
function withoutRinging(bins: Float64Array): Float64Array {
  return bins.map((value, at) => {
    if (at < 10 || at + 10 >= bins.length) return value;
    return (10 * value + 4 * (bins[at - 5] + bins[at + 5]) - bins[at - 10] - bins[at + 10]) / 16;
  });
}

/** The file holds 10001 bin centres. Cubic interpolation takes them to 101 points with both ends. */
function fromBinCentres({ problem, beta }: Benchmark, read: Reader): Gf<ImaginaryTimeMesh> {
  const size = 101;
  const blocks = blockShapes(problem).map((shape, index): GfBlock => {
    const data = new Float64Array(8 * size);
    for (const orbital of [0, 1]) {
      const bins = withoutRinging(read(`${["up", "dn"][index]}-${orbital}/data`));
      for (let point = 0; point < size; point++) {
        const position = (point / (size - 1)) * bins.length - 0.5;
        const first = Math.min(Math.max(Math.floor(position) - 1, 0), bins.length - 4);
        const nodes = [first, first + 1, first + 2, first + 3];
        for (const node of nodes) {
          data[8 * point + 6 * orbital] += nodes
            .filter((other) => other !== node)
            .reduce((value, other) => (value * (position - other)) / (node - other), bins[node]);
        }
      }
    }
    return { ...shape, data };
  });
  return { mesh: { kind: "imaginary-time", beta, statistic: "fermion", size }, blocks };
}

/**
 * The exact G of a benchmark, from the reference collection: on 50 Matsubara frequencies for
 * problems 1 to 5, and in τ for 6 (good to 1e-7 only for 1 ≤ τ ≤ 9) and 7.
 */
export async function benchmarkGreen(
  benchmark: Benchmark,
): Promise<Gf<MatsubaraMesh | ImaginaryTimeMesh>> {
  await ready;
  const file = new File(sharedFile(benchmark.referenceFile), "r");
  const read: Reader = (path) => (file.get(path) as Dataset).value as Float64Array;
  try {
    if (benchmark === diagonalKanamori) return fromBinCentres(benchmark, read);
    if (benchmark !== complexSpinless) return onMatsubara(benchmark, read);
    return {
      mesh: { kind: "imaginary-time", beta: benchmark.beta, statistic: "fermion", size: 41 },
      blocks: blockShapes(benchmark.problem).map((s) => ({ ...s, data: read("G_tau/data") })),
    };
  } finally {
    file.close();
  }
}
