import type { Archive } from "../../../archive/archive.js";
import type { Gf } from "../../../gf/gf.js";
import type { RealFrequencyMesh } from "../../../gf/mesh.js";
import type { Axis, Curve, Plot } from "../../plot.js";
import type { Selection, Task } from "../../task.js";
import { type BandPath, spectralMap } from "./bands.js";
import { resultsOnRealAxis } from "./continued.js";
import { Results } from "./results.js";
import {
  imaginaryTimeSeries,
  matsubaraSeries,
  type Series,
  selectedBeta,
  spectrumSeries,
  storedSeries,
} from "./series.js";

type Range = readonly [number, number];
type SeriesOf = (selection: Selection) => Series | undefined;

/** The plotted window holds all of the spectrum above this, in units of 1/half bandwidth. */
const VISIBLE_SPECTRUM = 4e-3;
/** Orbitals and spins that differ by less than this fraction are drawn as one curve. */
const INDISTINGUISHABLE = 1e-4;

function largest(values: readonly number[]): number {
  return values.reduce((best, value) => Math.max(best, value), Number.NEGATIVE_INFINITY);
}

function areAlike(a: Series, b: Series): boolean {
  const [first, second] = [a, b].map(({ re, im }) => [...re, ...im]);
  const difference = largest(first.map((value, index) => Math.abs(value - second[index])));
  return difference <= INDISTINGUISHABLE * largest(first.map(Math.abs));
}

/** The selected element; by default, every distinct diagonal one. Labels are empty if one. */
function distinctSeries(
  results: Results,
  selection: Selection,
  seriesOf: SeriesOf,
): [string, Series][] {
  const elements = selection.orbitals
    ? [selection.orbitals]
    : Array.from({ length: results.orbitals }, (_, orbital) => [orbital, orbital] as const);
  const groups: { names: string[]; series: Series }[] = [];
  for (const orbitals of elements) {
    const isChosen = selection.orbitals !== undefined || selection.spin !== undefined;
    const spins = isChosen ? [selection.spin] : (["up", "down"] as const);
    const [up, down] = spins.map((spin) => seriesOf({ ...selection, orbitals, spin }));
    if (!up) return [];
    const isSplit = down !== undefined && !areAlike(up, down);
    for (const [index, series] of (isSplit ? [up, down] : [up]).entries()) {
      const name = `${orbitals[0]}${isSplit ? "↑↓"[index] : ""}`;
      const twin = groups.find((group) => areAlike(group.series, series));
      if (twin) twin.names.push(name);
      else groups.push({ names: [name], series });
    }
  }
  return groups.map(({ names, series }) => [
    groups.length > 1 ? `, orbital ${names.join(" ")}` : "",
    series,
  ]);
}

/** "ω (eV)" and "A(ω) (1/eV)", where the input names its unit. */
export function withUnit(archive: Archive, symbol: string, power: number): string {
  const unit =
    archive.readIfPresent<string>("input/energy_unit") ??
    (archive.has("input/lattice/wannier") ? "eV" : "");
  if (!unit || power === 0) return symbol;
  return `${symbol}  (${power < 0 ? "1/" : ""}${unit})`;
}

export function frequencyWindow(results: Results): Range {
  const { halfBandwidth } = results.scales;
  const spectra = distinctSeries(results, {}, (element) => spectrumSeries(results, "G_w", element));
  const visible = spectra.flatMap(([, { x, re }]) =>
    x.filter((_, index) => re[index] * halfBandwidth > VISIBLE_SPECTRUM),
  );
  const { x } = spectra[0][1];
  const reach = (sign: number): number =>
    1.1 * largest([halfBandwidth, ...visible.map((omega) => sign * omega)]);
  return [Math.max(-reach(-1), x[0]), Math.min(reach(1), x[x.length - 1])];
}

/** From 0, or below, to a little past all that lies in the window. */
function valueRange(curves: readonly Curve[], [from, to]: Range): Range {
  const values = curves.flatMap(({ x, y }) => y.filter((_, at) => x[at] >= from && x[at] <= to));
  const [below, above] = [-1, 1].map((sign) =>
    largest([0, ...values.map((value) => sign * value)]),
  );
  const margin = 0.05 * (below + above) || 1;
  const padded = (extent: number): number => (extent > 0.02 * margin ? extent + margin : 0);
  return [-padded(below), padded(above) || margin];
}

interface FunctionPlot {
  readonly title: string;
  readonly symbol: string;
  readonly axis: "ω" | "t" | "ωₙ" | "τ";
  /** The power of the energy unit that the function has. */
  readonly dimension: number;
  readonly isReal?: boolean;
  series(results: Results, selection: Selection): Series | undefined;
}

function axisOf(
  results: Results,
  axis: FunctionPlot["axis"],
  x: readonly number[],
): Axis & { range: Range } {
  const label = withUnit(results.archive, axis, axis.startsWith("ω") ? 1 : -1);
  if (axis === "ω") return { label, range: frequencyWindow(results) };
  const last = x[x.length - 1];
  const lowFrequencies = Math.max(results.scales.spectralRadius, x[20] ?? last);
  return { label, range: [0, axis === "ωₙ" ? Math.min(last, lowFrequencies) : last] };
}

function captionOf(results: Results, axis: FunctionPlot["axis"], selection: Selection): string {
  if (axis === "t") return "Undamped, as far as it was computed.";
  if (axis === "ω") {
    return `${[`Broadening η = ${Number(results.broadening.toPrecision(4))}`, ...results.origin].join(". ")}.`;
  }
  const beta = Number(selectedBeta(results, selection).toPrecision(4));
  return results.isAtZeroTemperature ? `T = 0, on the mesh of β = ${beta}.` : `β = ${beta}.`;
}

function functionPlot(kind: FunctionPlot): Task["plots"][string] {
  const { title, symbol, axis, dimension, isReal } = kind;
  return (archive, selection) => {
    const results =
      axis === "ω" ? resultsOnRealAxis(archive, selection) : new Results(archive, selection);
    const all = distinctSeries(results, selection, (element) => kind.series(results, element));
    if (all.length === 0) return undefined;
    const curves = all.flatMap(([name, { x, re, im, errors }]): Curve[] =>
      isReal
        ? [{ label: symbol + name, x, y: re, error: errors?.re }]
        : [
            { label: `Im${name}`, x, y: im, error: errors?.im },
            { label: `Re${name}`, x, y: re, error: errors?.re, style: "dashed" },
          ],
    );
    const x = axisOf(results, axis, curves[0].x);
    const y = { label: withUnit(archive, symbol, dimension), range: valueRange(curves, x.range) };
    const band = curves[0].error ? " Shading marks the errors." : "";
    return { title, caption: captionOf(results, axis, selection) + band, x, y, curves };
  };
}

function bandEnergyPlot(archive: Archive, selection: Selection): Plot | undefined {
  const results = resultsOnRealAxis(archive, selection);
  if (!results.has("bands") || !results.has("Sigma_w")) return undefined;
  const path = results.read<BandPath>("bands");
  const selfEnergy = results.read<Gf<RealFrequencyMesh>>("Sigma_w");
  const map = spectralMap(path, selfEnergy, results.read("mu"), frequencyWindow(results));
  const span = (values: readonly number[]): Range => [values[0], values[values.length - 1]];
  return {
    title: "Spectrum by band energy",
    caption: `${["Summed over orbitals, for one spin", ...results.origin].join(". ")}.`,
    x: { label: withUnit(archive, "ε", 1), range: span(map.x) },
    y: { label: withUnit(archive, "ω", 1), range: span(map.y) },
    curves: [],
    heatMap: { ...map, label: "A(ε, ω)" },
  };
}

export const greenPlots: Task["plots"] = {
  spectrum: functionPlot({
    title: "Spectrum",
    symbol: "A(ω)",
    axis: "ω",
    dimension: -1,
    isReal: true,
    series: (results, element) => spectrumSeries(results, "G_w", element),
  }),
  akw: bandEnergyPlot,
  sigma_w: functionPlot({
    title: "Self-energy",
    symbol: "Σ(ω)",
    axis: "ω",
    dimension: 1,
    series: (results, element) => storedSeries(results, "Sigma_w", element),
  }),
  gw: functionPlot({
    title: "Green's function",
    symbol: "G(ω)",
    axis: "ω",
    dimension: -1,
    series: (results, element) => storedSeries(results, "G_w", element),
  }),
  gt: functionPlot({
    title: "Green's function in time",
    symbol: "G(t)",
    axis: "t",
    dimension: 0,
    series: (results, element) => storedSeries(results, "G_t", element),
  }),
  sigma_iw: functionPlot({
    title: "Self-energy on the imaginary axis",
    symbol: "Σ(iωₙ)",
    axis: "ωₙ",
    dimension: 1,
    series: (results, element) => matsubaraSeries(results, "Sigma", element),
  }),
  giw: functionPlot({
    title: "Green's function on the imaginary axis",
    symbol: "G(iωₙ)",
    axis: "ωₙ",
    dimension: -1,
    series: (results, element) => matsubaraSeries(results, "G", element),
  }),
  gtau: functionPlot({
    title: "Green's function in imaginary time",
    symbol: "G(τ)",
    axis: "τ",
    dimension: 0,
    isReal: true,
    series: imaginaryTimeSeries,
  }),
};
