import type { ExactSpectrum } from "../../exact/diagonalize.js";
import { frequencyFunctions, timeGreen } from "../../exact/green-functions.js";
import { MAX_TIME_BROADENING } from "../../exact/poles.js";
import type { FrequencyMeshes, Gf } from "../../gf/gf.js";
import type { MatsubaraMesh, RealFrequencyMesh, RealTimeMesh } from "../../gf/mesh.js";
import type { ImpuritySolution } from "../solver.js";

/** The numbers in a solution, and their errors. */
export type Results = Pick<ImpuritySolution, "green" | "selfEnergy" | "observables" | "errors">;

/** The error that the eigenvectors leave in expectation values. */
const STATE_PRECISION = 1e-10;
/** G(t) ends where Lanczos gives it less well than this. */
const TIME_TOLERANCE = 1e-4;
const MAX_TIME_STEPS = 2000;

export function discreteResults(spectrum: ExactSpectrum, meshes: FrequencyMeshes): Results {
  const imaginary = frequencyFunctions(spectrum, meshes.imaginary);
  const real = meshes.real && frequencyFunctions(spectrum, meshes.real);
  const onAxes = (name: "green" | "selfEnergy", part: "value" | "error"): Results["green"] => ({
    imaginary: imaginary[name][part],
    ...(real && { real: real[name][part] }),
  });
  const { occupations, doubleOccupancies, groundEnergy } = spectrum;
  const densityError = STATE_PRECISION + spectrum.omittedWeight;
  return {
    green: onAxes("green", "value"),
    selfEnergy: onAxes("selfEnergy", "value"),
    observables: { occupations, doubleOccupancies, groundEnergy },
    errors: {
      green: onAxes("green", "error"),
      selfEnergy: onAxes("selfEnergy", "error"),
      observables: {
        occupations: occupations.map(() => densityError),
        doubleOccupancies: doubleOccupancies.map(() => densityError),
        groundEnergy: STATE_PRECISION * Math.abs(groundEnergy),
      },
    },
  };
}

/** G(t), in round steps that resolve the whole real mesh, for as long as it is accurate. */
function realTimeGreen(spectrum: ExactSpectrum, real: RealFrequencyMesh): Gf<RealTimeMesh> {
  const decade = 10 ** Math.floor(Math.log10(1 / real.max));
  const step = decade * ([5, 2].find((digit) => digit * decade * real.max <= 1) ?? 1);
  const steps = Math.ceil(Math.min(MAX_TIME_STEPS, MAX_TIME_BROADENING / real.broadening / step));
  const meshOf = (size: number): RealTimeMesh => ({
    kind: "real-time",
    max: (size - 1) * step,
    size,
  });
  const { value, error } = timeGreen(spectrum, meshOf(steps + 1));
  const limit = TIME_TOLERANCE + spectrum.omittedWeight;
  const length = 2 * value.blocks[0].size ** 2;
  const ends = error.blocks.map(({ data }) => data.findIndex((entry) => entry > limit));
  const size = Math.min(
    steps + 1,
    ...ends.filter((e) => e >= 0).map((e) => Math.floor(e / length)),
  );
  return {
    mesh: meshOf(size),
    blocks: value.blocks.map((block) => ({ ...block, data: block.data.slice(0, size * length) })),
  };
}

function imaginaryTimeGreen(spectrum: ExactSpectrum, { beta, size }: MatsubaraMesh): Gf {
  const points = 1000 * Math.ceil(size / 500) + 1;
  const mesh = { kind: "imaginary-time", beta, statistic: "fermion", size: points } as const;
  return timeGreen(spectrum, mesh).value;
}

/** G(t) if there is a real mesh, and G(τ) at finite temperature. */
export function timeFunctions(
  spectrum: ExactSpectrum,
  { imaginary, real }: FrequencyMeshes,
): Pick<ImpuritySolution, "greenTime" | "extraFunctions"> {
  return {
    ...(real && { greenTime: realTimeGreen(spectrum, real) }),
    ...(imaginary.kind === "matsubara" && {
      extraFunctions: { G_tau: imaginaryTimeGreen(spectrum, imaginary) },
    }),
  };
}
