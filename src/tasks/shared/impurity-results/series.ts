import { coordinates, toMatsubara } from "../../../gf/evaluate.js";
import type { Gf } from "../../../gf/gf.js";
import type { ImaginaryFrequencyMesh, MatsubaraMesh } from "../../../gf/mesh.js";
import { spectralFunction } from "../../../gf/spectrum.js";
import { fitMoments } from "../../../gf/tail.js";
import { matsubaraToTime } from "../../../gf/time/imaginary-time.js";
import { InputError } from "../../../runtime/errors.js";
import type { Selection } from "../../task.js";
import type { Results } from "./results.js";

/** One matrix element of a function along its mesh. */
export interface Series {
  readonly x: readonly number[];
  readonly re: readonly number[];
  readonly im: readonly number[];
  readonly errors?: Omit<Series, "errors">;
}

const TAU_POINTS = 2001;
const MIN_MATSUBARA = 512;
const MAX_MATSUBARA = 100_000;
/** Matsubara meshes reach this multiple of the spectral radius. */
const MATSUBARA_RANGE = 10;

/** The blocks, rows and columns to average over. Where the spins mix, all modes are one block. */
function places(gf: Gf, { orbitals: [a, b] = [0, 0], spin }: Selection): number[][] {
  const { size } = gf.blocks[0];
  const isMixed = gf.blocks.length === 1;
  const orbitals = isMixed ? size / 2 : size;
  const limit = spin === undefined ? size : orbitals;
  if (![a, b].every((index) => Number.isInteger(index) && index >= 0 && index < limit)) {
    throw new InputError("--orbitals", `is ${a},${b}`, `Give two numbers from 0 to ${limit - 1}`);
  }
  if (Math.max(a, b) >= orbitals) return [[0, a, b]];
  const spins = { up: [0], down: [1], both: [0, 1] }[spin ?? "both"];
  return spins.map((index) =>
    isMixed ? [0, a + index * orbitals, b + index * orbitals] : [index, a, b],
  );
}

export function elementOf(gf: Gf, selection: Selection): Series {
  const chosen = places(gf, selection);
  const part = (offset: number): number[] =>
    Array.from({ length: gf.mesh.size }, (_, point) => {
      const values = chosen.map(([block, row, column]) => {
        const { size, data } = gf.blocks[block];
        return data[2 * ((point * size + row) * size + column) + offset];
      });
      return values.reduce((sum, value) => sum + value) / values.length;
    });
  return { x: [...coordinates(gf.mesh)], re: part(0), im: part(1) };
}

/** A stored function with its errors, or nothing if the solver did not give it. */
export function storedSeries(
  results: Results,
  name: string,
  selection: Selection,
): Series | undefined {
  const gf = results.gf(name);
  const errors = results.gf(`errors/${name}`);
  return gf && { ...elementOf(gf, selection), errors: errors && elementOf(errors, selection) };
}

/** A(ω) = −Im G/π of a stored real-frequency function. */
export function spectrumSeries(
  results: Results,
  name: string,
  selection: Selection,
): Series | undefined {
  if (!results.has(name)) return undefined;
  const spectrum = elementOf(spectralFunction(results.read(name)), selection);
  const errorGf = results.gf(`errors/${name}`);
  if (!errorGf) return spectrum;
  const { x, re, im } = elementOf(errorGf, selection);
  const overPi = (values: readonly number[]): number[] => values.map((value) => value / Math.PI);
  return { ...spectrum, errors: { x, re: overPi(im), im: overPi(re) } };
}

/** Errors are not analytic, so they are interpolated linearly, and held beyond the ends. */
function errorsAt(x: readonly number[], errors: Series): Series {
  const known = errors.x;
  const interpolated = (values: readonly number[]): number[] =>
    x.map((omega) => {
      const above = known.findIndex((point) => point >= omega);
      if (above <= 0) return values[above === 0 ? 0 : values.length - 1];
      const fraction = (omega - known[above - 1]) / (known[above] - known[above - 1]);
      return values[above - 1] + fraction * (values[above] - values[above - 1]);
    });
  return { x, re: interpolated(errors.re), im: interpolated(errors.im) };
}

/** The β of a selection. At a finite temperature it cannot be chosen. */
export function selectedBeta(results: Results, { beta = results.beta }: Selection): number {
  if (!(beta > 0 && Number.isFinite(beta))) {
    throw new InputError("--beta", `is ${beta}`, "Give a positive number");
  }
  if (results.isAtZeroTemperature || beta === results.beta) return beta;
  const problem = `is ${beta}, but the run was at β = ${results.beta}`;
  throw new InputError("--beta", problem, "Leave it out, or run again with that solver.beta");
}

function onMatsubara(
  results: Results,
  gf: Gf<ImaginaryFrequencyMesh>,
  selection: Selection,
): Gf<MatsubaraMesh> {
  const beta = selectedBeta(results, selection);
  if (gf.mesh.kind === "matsubara") return gf as Gf<MatsubaraMesh>;
  const size = Math.ceil((MATSUBARA_RANGE * results.scales.spectralRadius * beta) / (2 * Math.PI));
  if (size > MAX_MATSUBARA) {
    const remedy = `Give at most ${Math.floor((beta * MAX_MATSUBARA) / size)}`;
    throw new InputError("--beta", `is ${beta}, which needs ${size} frequencies`, remedy);
  }
  return toMatsubara(gf, beta, Math.max(size, MIN_MATSUBARA));
}

/** "G" or "Sigma" from ω_0 on. */
export function matsubaraSeries(results: Results, name: string, selection: Selection): Series {
  const series = elementOf(
    onMatsubara(results, results.onAxes(name).imaginary, selection),
    selection,
  );
  const errors = elementOf(results.onAxes(`errors/${name}`).imaginary, selection);
  return { ...series, errors: results.isAtZeroTemperature ? errorsAt(series.x, errors) : errors };
}

/** G(τ) as the solver measured it, or else the transform of G(iω_n). */
export function imaginaryTimeSeries(results: Results, selection: Selection): Series {
  const { imaginary } = results.onAxes("G");
  const green = onMatsubara(results, imaginary, selection);
  const measured = storedSeries(results, "G_tau", selection);
  return (
    measured ?? elementOf(matsubaraToTime(green, TAU_POINTS, fitMoments(imaginary)), selection)
  );
}
