import { sameValues } from "../linalg/arrays.js";
import { nonNegativeFit } from "../linalg/least-squares-fit.js";
import { mapWithFrequency } from "./arithmetic.js";
import { fitCausalSelfEnergy, hatsOn, onRealMesh } from "./continuation/causal-self-energy.js";
import {
  evaluateOnImaginaryAxis,
  highFrequencyLimit,
  resampleImaginary,
  resampleReal,
} from "./evaluate.js";
import { type FrequencyGf, type FrequencyMeshes, type Gf, zeroGf } from "./gf.js";
import { coordinate, type ImaginaryFrequencyMesh, type RealFrequencyMesh } from "./mesh.js";

const SAMPLES = 40;
const PEAKS_PER_SIDE = 24;

/** A Lorentzian of unit weight, 1/(z − centre + i·width). */
interface Peak {
  readonly centre: number;
  readonly width: number;
}

function peakValue({ centre, width }: Peak, re: number, im: number): [number, number] {
  const squared = (re - centre) ** 2 + (im + width) ** 2;
  return [(re - centre) / squared, -(im + width) / squared];
}

/**
 * A smooth causal function on the real axis whose diagonal has about the given values on the
 * imaginary axis. It is good enough to start from, and no substitute for analytic continuation.
 */
function roughContinuation(
  gf: Gf<ImaginaryFrequencyMesh>,
  mesh: RealFrequencyMesh,
): Gf<RealFrequencyMesh> {
  const highest = Math.max(-mesh.min, mesh.max);
  const lowest = Math.max(coordinate(gf.mesh, 0), 1e-3 * highest);
  const ladder = (count: number, top: number): number[] =>
    Array.from({ length: count }, (_, step) => lowest * (top / lowest) ** (step / (count - 1)));
  const omegas = ladder(SAMPLES, 2 * highest);
  const peaks = ladder(PEAKS_PER_SIDE, 0.7 * highest)
    .flatMap((centre) => [centre, -centre])
    .map((centre) => ({ centre, width: 0.1 * Math.abs(centre) }))
    .concat({ centre: 0, width: 0 });
  const columns = peaks.map((peak) =>
    Float64Array.from(omegas.flatMap((omega) => peakValue(peak, 0, omega))),
  );

  const limits = highFrequencyLimit(gf);
  const samples = omegas.map((omega) => evaluateOnImaginaryAxis(gf, omega));
  const weights = gf.blocks.map(({ size }, block) =>
    Array.from({ length: size }, (_, orbital) => {
      const at = 2 * orbital * (size + 1);
      const target = samples.flatMap((values) => [
        values[block].data[at] - limits[block].data[at],
        values[block].data[at + 1],
      ]);
      return nonNegativeFit(columns, Float64Array.from(target));
    }),
  );

  return mapWithFrequency(zeroGf(mesh, gf.blocks), ({ data, rows }, z, block) => {
    data.set(limits[block].data);
    for (const [index, peak] of peaks.entries()) {
      const [re, im] = peakValue(peak, z.re, z.im);
      for (let orbital = 0; orbital < rows; orbital++) {
        data[2 * orbital * (rows + 1)] += weights[block][orbital][index] * re;
        data[2 * orbital * (rows + 1) + 1] += weights[block][orbital][index] * im;
      }
    }
  });
}

/** A smooth causal function on the real meshes that has the given values on the whole imaginary axis. */
function smoothContinuation(
  gf: Gf<ImaginaryFrequencyMesh>,
  real: RealFrequencyMesh,
  fine: RealFrequencyMesh,
): Required<Omit<FrequencyGf, "imaginary">> {
  const hats = hatsOn(fine);
  const known = {
    lowest: (gf.mesh.beta ? 1 : 10) * coordinate(gf.mesh, 0),
    spectralRadius: real.max / 1.5,
    isGapped: false,
  };
  const sources = gf.blocks.map(({ data }) =>
    gf.blocks.findIndex((other) => sameValues(other.data, data)),
  );
  const distinct = [...new Set(sources)];
  const fits = distinct.map((block) =>
    fitCausalSelfEnergy({ ...known, imaginary: { ...gf, blocks: [gf.blocks[block]] } }, hats),
  );
  const on = (mesh: RealFrequencyMesh): Gf<RealFrequencyMesh> => {
    const values = onRealMesh(fits, hats, mesh);
    const dataOf = (block: number): Float64Array =>
      values[distinct.indexOf(sources[block])].blocks[0].data.slice();
    return { mesh, blocks: gf.blocks.map((block, index) => ({ ...block, data: dataOf(index) })) };
  };
  return { real: on(real), fine: on(fine) };
}

/** Carries a function from one run's meshes to another's, as a starting point. */
export function resample(gf: FrequencyGf, meshes: FrequencyMeshes): FrequencyGf {
  const imaginary = resampleImaginary(gf.imaginary, meshes.imaginary);
  const { real, fine } = meshes;
  if (!real) return { imaginary };
  if (fine && !gf.real) return { imaginary, ...smoothContinuation(imaginary, real, fine) };
  const on = (mesh: RealFrequencyMesh, given = gf.real): Gf<RealFrequencyMesh> =>
    given
      ? resampleReal(given, mesh, highFrequencyLimit(gf.imaginary))
      : roughContinuation(gf.imaginary, mesh);
  return { imaginary, real: on(real), ...(fine && { fine: on(fine, gf.fine) }) };
}
