import { coordinates, toMatsubara } from "../../../gf/evaluate.js";
import type { Gf } from "../../../gf/gf.js";
import { applyStencil, lagrangeStencil } from "../../../gf/interpolation.js";
import type { ImaginaryFrequencyMesh, MatsubaraMesh } from "../../../gf/mesh.js";
import { spectralFunction } from "../../../gf/spectrum.js";
import { fitMoments } from "../../../gf/tail.js";
import { matsubaraToTime } from "../../../gf/time/imaginary-time.js";
import type { RealAxisFunction } from "../../../observables/real-axis.js";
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
/** Those that are given of a temperature so low that its result is on a logarithmic axis. */
const LOWEST_MATSUBARA = 10_000;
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
      let sum = 0;
      for (const [block, row, column] of chosen) {
        const { size, data } = gf.blocks[block];
        sum += data[2 * ((point * size + row) * size + column) + offset];
      }
      return sum / chosen.length;
    });
  return { x: [...coordinates(gf.mesh)], re: part(0), im: part(1) };
}

/** A function with its errors, or nothing if the solver did not give it. */
function seriesOf(
  { values, errors }: { readonly values?: Gf; readonly errors?: Gf } = {},
  selection: Selection,
): Series | undefined {
  return (
    values && { ...elementOf(values, selection), errors: errors && elementOf(errors, selection) }
  );
}

const derived = new WeakMap<Gf, Map<string, Gf>>();

/** A report reads many elements of each function that follows from a stored one. */
function derivedOnce<Result extends Gf>(source: Gf, name: string, derive: () => Result): Result {
  const known = derived.get(source) ?? new Map<string, Gf>();
  derived.set(source, known);
  if (!known.has(name)) known.set(name, derive());
  return known.get(name) as Result;
}

/** A(ω) = −Im G/π */
function spectrumSeries(
  green: RealAxisFunction | undefined,
  selection: Selection,
): Series | undefined {
  if (!green) return undefined;
  const whole = derivedOnce(green.values, "spectrum", () => spectralFunction(green.values));
  const spectrum = elementOf(whole, selection);
  if (!green.errors) return spectrum;
  const { x, re, im } = elementOf(green.errors, selection);
  const overPi = (values: readonly number[]): number[] => values.map((value) => value / Math.PI);
  return { ...spectrum, errors: { x, re: overPi(im), im: overPi(re) } };
}

/** Errors are not analytic, so they are interpolated linearly, and held beyond the ends. */
function errorsAt(x: readonly number[], { x: known, re, im }: Series): Series {
  const inside = x.map((omega) => Math.max(known[0], Math.min(known[known.length - 1], omega)));
  const interpolated = (values: readonly number[]): number[] =>
    inside.map((omega) => applyStencil(lagrangeStencil(known, omega, 2), values, 1)[0]);
  return { x, re: interpolated(re), im: interpolated(im) };
}

/** The β of a selection. At a finite temperature it cannot be chosen. */
export function selectedBeta({ site, selection, isAtZeroTemperature }: Results): number {
  const { beta = site.matsubara.beta } = selection;
  if (!(beta > 0 && Number.isFinite(beta))) {
    throw new InputError("--beta", `is ${beta}`, "Give a positive number");
  }
  if (isAtZeroTemperature || beta === site.matsubara.beta) return beta;
  const problem = `is ${beta}, but the run was at β = ${site.matsubara.beta}`;
  throw new InputError("--beta", problem, "Leave it out, or run again with that solver.beta");
}

export function onMatsubara(results: Results, gf: Gf<ImaginaryFrequencyMesh>): Gf<MatsubaraMesh> {
  const beta = selectedBeta(results);
  if (gf.mesh.kind === "matsubara") return gf as Gf<MatsubaraMesh>;
  const size = Math.ceil(
    (MATSUBARA_RANGE * results.site.scales.spectralRadius * beta) / (2 * Math.PI),
  );
  if (gf.mesh.beta) return toMatsubara(gf, beta, LOWEST_MATSUBARA);
  if (size > MAX_MATSUBARA) {
    const remedy = `Give at most ${Math.floor((beta * MAX_MATSUBARA) / size)}`;
    throw new InputError("--beta", `is ${beta}, which needs ${size} frequencies`, remedy);
  }
  return derivedOnce(gf, `β = ${beta}`, () => toMatsubara(gf, beta, Math.max(size, MIN_MATSUBARA)));
}

function matsubaraSeries(
  results: Results,
  name: "green" | "selfEnergy",
  selection: Selection,
): Series {
  const { solution } = results.site;
  const series = elementOf(onMatsubara(results, solution[name].imaginary), selection);
  const errors = elementOf(solution.errors[name].imaginary, selection);
  const isSampled = solution[name].imaginary.mesh.kind !== "matsubara";
  return { ...series, errors: isSampled ? errorsAt(series.x, errors) : errors };
}

/** G(τ) as the solver measured it, or else the transform of G(iω_n), unless those are too many. */
function imaginaryTimeSeries(results: Results, selection: Selection): Series | undefined {
  const { green, extraFunctions: extras } = results.site.solution;
  if (green.imaginary.mesh.kind === "imaginary-axis" && green.imaginary.mesh.beta) return undefined;
  const sampled = onMatsubara(results, green.imaginary);
  return (
    seriesOf({ values: extras?.G_tau, errors: extras?.G_tau_error }, selection) ??
    elementOf(
      derivedOnce(sampled, "τ", () =>
        matsubaraToTime(sampled, TAU_POINTS, fitMoments(green.imaginary)),
      ),
      selection,
    )
  );
}

/** One element of each function, by its name in `export`. Nothing if the run lacks the function. */
export const SERIES: Record<string, (results: Results, element: Selection) => Series | undefined> =
  {
    spectrum: (results, element) => spectrumSeries(results.onRealAxis("G"), element),
    dos: (results, element) => spectrumSeries(results.onRealAxis("G_loc"), element),
    gw: (results, element) => seriesOf(results.onRealAxis("G"), element),
    sigma_w: (results, element) => seriesOf(results.onRealAxis("Sigma"), element),
    gt: ({ site }, element) => seriesOf({ values: site.solution.greenTime }, element),
    giw: (results, element) => matsubaraSeries(results, "green", element),
    sigma_iw: (results, element) => matsubaraSeries(results, "selfEnergy", element),
    gtau: imaginaryTimeSeries,
  };
