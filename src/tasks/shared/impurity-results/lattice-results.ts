import type { Archive } from "../../../archive/archive.js";
import { hamiltonianAt } from "../../../lattice/band-model.js";
import { cubicCorners, pathThrough } from "../../../lattice/k-path.js";
import { eigh } from "../../../linalg/dense/factorize.js";
import type { Curve, HeatMap, Plot } from "../../plot.js";
import type { Selection, Table, Task } from "../../task.js";
import { LatticeSpectra } from "./lattice-spectra.js";
import { columnsOf, susceptibilityTable } from "./local-figures.js";
import { frequencyWindow, greenPlots, withUnit } from "./plots.js";

type Window = readonly [number, number];

/** Where the correlated orbitals have weight, and any other bands lie. */
function windowOf({ results, model, axes }: LatticeSpectra): Window {
  const [min, max] = frequencyWindow(results);
  const table = model?.hoppings[0];
  const correlated = model?.shells.reduce((sum, { orbitals }) => sum + orbitals.length, 0);
  if (!table || correlated === table.orbitals) return [min, max];
  const mu = results.read<number>("mu");
  const { momenta } = pathThrough(cubicCorners(axes));
  const energies = momenta
    .filter((_, at) => at % 10 === 0)
    .flatMap((k) => [...eigh(hamiltonianAt(table, k)).values.map((energy) => energy - mu)]);
  const margin = 0.05 * (Math.max(...energies) - Math.min(...energies));
  return [
    Math.min(min, Math.min(...energies) - margin),
    Math.max(max, Math.max(...energies) + margin),
  ];
}

function spinNote({ spin }: Selection): string {
  return spin ? `spin ${spin}` : "averaged over spin";
}

function weightNote(selection: Selection, broadening: number): string {
  const { orbitals } = selection;
  const which = orbitals ? `Orbital ${orbitals[0]}` : "Summed over orbitals";
  return `${which}, ${spinNote(selection)}; broadening = ${Number(broadening.toPrecision(3))}`;
}

/** One row for each point of a map, with the second coordinate running fastest. */
function mapColumns(
  { x, y, values }: Omit<HeatMap, "label">,
  names: readonly string[],
): Table["columns"] {
  return columnsOf({
    [names[0]]: x.flatMap((value) => y.map(() => value)),
    [names[1]]: x.flatMap(() => y),
    A: values.flat(),
  });
}

function akw(lattice: LatticeSpectra, selection: Selection): Table {
  const map = lattice.alongPath(windowOf(lattice));
  const { ticks, momenta } = map.path;
  const corners = ticks.map(({ label, position }) => `${label} at ${position.toPrecision(4)}`);
  const coordinates = [0, 1, 2].map((axis) => ({
    name: `k${axis}`,
    values: momenta.flatMap((k) => map.y.map(() => k[axis])),
  }));
  return {
    notes: [`A(k, omega) along ${corners.join(", ")}`, weightNote(selection, map.broadening)],
    columns: [...mapColumns(map, ["distance", "omega"]), ...coordinates],
  };
}

function fermiSurface(lattice: LatticeSpectra, selection: Selection): Table {
  const map = lattice.fermiSurface();
  return {
    notes: [
      `A(k, 0) at k${map.normal} = ${map.height}, in reduced coordinates`,
      weightNote(selection, map.broadening),
    ],
    columns: mapColumns(
      map,
      map.inPlane.map((axis) => `k${axis}`),
    ),
  };
}

function latticeSpectrum(lattice: LatticeSpectra, selection: Selection): Table {
  const { omegas, orbitals, samples } = lattice.byOrbital(windowOf(lattice));
  return {
    notes: [
      `The local spectrum of each orbital of H(k), ${spinNote(selection)}, from ${samples} k-points`,
    ],
    columns: [
      { name: "omega", values: omegas },
      ...orbitals.map(({ values }, at) => ({ name: `A_${at}`, values })),
      ...orbitals.map(({ errors }, at) => ({ name: `error_A_${at}`, values: errors })),
    ],
  };
}

function conductivity(lattice: LatticeSpectra, { spin }: Selection): Table {
  const [min, max] = windowOf(lattice);
  const { omegas, values, errors, axis, samples } = lattice.conductivity(max - min);
  const { broadening } = lattice.results;
  return {
    notes: [
      `Re sigma from the bubble along axis ${axis}, ${spin ? `spin ${spin}` : "both spins"}, in units of e^2 d^2/(hbar V)`,
      `dc conductivity = ${values[0].toPrecision(4)} +- ${errors[0].toPrecision(2)}; errors are those of ${samples} k-points alone`,
      `broadening = ${broadening}, which adds to the scattering rate`,
    ],
    columns: columnsOf({ Omega: omegas, sigma: values, error_sigma: errors }),
  };
}

export const latticeQuantities: Task["quantities"] = Object.fromEntries(
  Object.entries({
    akw,
    fermi_surface: fermiSurface,
    lattice_spectrum: latticeSpectrum,
    conductivity,
  }).map(([name, tabulate]): [string, Task["quantities"][string]] => [
    name,
    (archive, selection) => {
      const lattice = new LatticeSpectra(archive, selection);
      lattice.requireLattice();
      const { notes, columns } = tabulate(lattice, selection);
      return { notes: [...notes, ...lattice.results.origin], columns };
    },
  ]),
);

function sentences(notes: readonly string[]): string {
  return notes.map((note) => `${note[0].toUpperCase()}${note.slice(1)}.`).join(" ");
}

function heatMapOf({ x, y, values }: Omit<HeatMap, "label">, label: string): HeatMap {
  return {
    x,
    y,
    label,
    values: values.map((row) => row.map((value) => Number(value.toPrecision(3)))),
  };
}

function pathPlot(archive: Archive, selection: Selection): Plot | undefined {
  const lattice = new LatticeSpectra(archive, selection);
  if (!lattice.model) return greenPlots.akw(archive, selection);
  const window = windowOf(lattice);
  const map = lattice.alongPath(window);
  const cubic =
    "Corners are named as in a simple cubic zone: X = (½, 0, 0), M = (½, ½, 0), R = (½, ½, ½) in reduced coordinates";
  const notes = [weightNote(selection, map.broadening), ...(selection.path ? [] : [cubic])];
  return {
    title: "Momentum-resolved spectrum",
    caption: sentences([...notes, ...lattice.results.origin]),
    x: { label: "k", range: [0, map.x[map.x.length - 1]], ticks: map.path.ticks },
    y: { label: withUnit(archive, "ω", 1), range: window },
    curves: [],
    heatMap: heatMapOf(map, "A(k, ω)"),
  };
}

function surfacePlot(archive: Archive, selection: Selection): Plot | undefined {
  const lattice = new LatticeSpectra(archive, selection);
  if (lattice.axes.length < 2) return undefined;
  const map = lattice.fermiSurface();
  const [x, y] = map.inPlane.map((axis) => ({
    label: `k${"₀₁₂"[axis]} (reduced)`,
    range: [-0.5, 0.5] as const,
  }));
  const plane = `At k${"₀₁₂"[map.normal]} = ${map.height}`;
  const caption = sentences([
    plane,
    weightNote(selection, map.broadening),
    ...lattice.results.origin,
  ]);
  return { title: "Fermi surface", caption, x, y, curves: [], heatMap: heatMapOf(map, "A(k, 0)") };
}

/** Each column against the first, shaded by its error column. */
function tablePlot(
  archive: Archive,
  { notes, columns }: Table,
  title: string,
  symbol: string,
): Plot {
  const [{ values: x }, ...rest] = columns;
  const curves = rest
    .filter(({ name }) => !name.startsWith("error_"))
    .map(({ name, values }): Curve => {
      const error = rest.find((other) => other.name === `error_${name}`)?.values;
      return { label: name.replace("_", " "), x, y: values, error };
    });
  return {
    title,
    caption: sentences(notes),
    x: { label: withUnit(archive, "ω", 1) },
    y: { label: symbol },
    curves,
  };
}

function susceptibilityPlot(name: string): Task["plots"][string] {
  return (archive, selection) => {
    const table = susceptibilityTable(name, archive, selection);
    return (
      table &&
      tablePlot(archive, table, `Local ${name} susceptibility`, withUnit(archive, "χ(ω)", -1))
    );
  };
}

export const latticePlots: Task["plots"] = {
  akw: pathPlot,
  fermi_surface: surfacePlot,
  chi_spin: susceptibilityPlot("spin"),
  chi_charge: susceptibilityPlot("charge"),
};

/** They sum over the zone, which takes seconds. */
export const slowLatticePlots: Task["plots"] = {
  lattice_spectrum: (archive, selection) =>
    tablePlot(
      archive,
      latticeQuantities.lattice_spectrum(archive, selection),
      "Spectrum by orbital",
      withUnit(archive, "A(ω)", -1),
    ),
  conductivity: (archive, selection) =>
    tablePlot(
      archive,
      latticeQuantities.conductivity(archive, selection),
      "Optical conductivity",
      "Re σ(ω)",
    ),
};
