// χ(q) along a path, over a plane of the zone, and along a sweep in temperature.

import type { Archive } from "../../../archive/archive.js";
import type { Gf } from "../../../gf/gf.js";
import type { MatsubaraMesh } from "../../../gf/mesh.js";
import type { TwoParticleFunction } from "../../../gf/two-particle/two-particle-function.js";
import {
  cubicCorners,
  type KPath,
  parseCorners,
  pathThroughCorners,
} from "../../../lattice/k-path.js";
import type { Susceptibility } from "../../../lattice/susceptibility/bethe-salpeter.js";
import { LatticeSusceptibility } from "../../../lattice/susceptibility/lattice-susceptibility.js";
import { leastBy, range, sumOf } from "../../../linalg/arrays.js";
import { checkChannel } from "../../../models/channels.js";
import { evenSteps } from "../../../observables/lattice-spectra.js";
import { orderingTemperature } from "../../../observables/ordering.js";
import { temperatureOf } from "../../../observables/solved-site.js";
import { InputError } from "../../../runtime/errors.js";
import type { Plot } from "../../plot.js";
import type { Selection, Table, Task } from "../../task.js";
import { planeOf } from "./lattice-tables.js";
import { columnsOf } from "./local-tables.js";
import { withUnit } from "./plots.js";
import { cached, Results } from "./results.js";

const OPERATORS = { spin: "S_z = sum (n_up - n_down)/2", charge: "N", orbital: "(n_a - n_b)/2" };
/** Each q costs the cube of the unknowns. The points of a path, and along each axis of a map, for few and for many. */
const POINTS = { mostUnknowns: 400, few: { path: 97, map: 25 }, many: { path: 33, map: 9 } };

/** The selected channel of one result. */
class ChannelOfResult {
  readonly susceptibility: LatticeSusceptibility;
  readonly points: (typeof POINTS)["few"];
  readonly #vertices: readonly TwoParticleFunction[];

  constructor(readonly results: Results) {
    const { archive, sites, lattice, selection } = results;
    this.#vertices = sites.flatMap(({ vertex }) => vertex ?? []);
    if (!lattice || this.#vertices.length === 0) {
      const remedy =
        "Converge a DMFT run with cthyb and solver.vertex = true; a finished one only adds the measurement";
      throw new InputError(
        archive.path,
        "this result has no two-particle function on a lattice",
        remedy,
      );
    }
    checkChannel(selection, Math.max(...sites.map(({ problem }) => problem.orbitals)));
    this.susceptibility = cached(archive, `chi_q ${selection.iteration}`, () => {
      const selfEnergy = results.latticeSelfEnergy().imaginary as Gf<MatsubaraMesh>;
      return new LatticeSusceptibility({
        ...lattice,
        selfEnergy,
        halfBandwidth: archive.readIfPresent<number>("input/lattice/half_bandwidth") ?? 0,
      });
    });
    const unknowns = sumOf(
      this.#vertices.map(
        ({ pairs, basis }, site) => (sites[site].multiplicity * pairs.length * basis.size) / 2,
      ),
    );
    this.points = unknowns <= POINTS.mostUnknowns ? POINTS.few : POINTS.many;
  }

  at(q?: readonly number[]): Susceptibility {
    return this.susceptibility.at(this.#vertices, q, this.results.selection);
  }

  path(): KPath {
    const { path } = this.results.selection;
    return pathThroughCorners(
      path === undefined ? cubicCorners(this.susceptibility.axes) : parseCorners(path),
      this.points.path,
    );
  }

  notes(values: readonly Susceptibility[]): string[] {
    const { channel = "spin", orbitals = [0, 1] } = this.results.selection;
    const operator =
      OPERATORS[channel] + (channel === "orbital" ? ` with a, b = ${orbitals.join(", ")}` : "");
    const local = this.at();
    return [
      `static chi = int dtau <O(q, tau) O(-q)> per correlated atom, with O = ${operator}`,
      `that of the impurity is ${local.value.toPrecision(4)} +- ${local.error.toPrecision(2)}`,
      ...(this.results.lattice?.bandModel
        ? []
        : ["on the Bethe lattice, q0 = 0 is uniform and q0 = 1/2 is staggered"]),
      ...(values.some(({ value, error }) => value < -2 * error)
        ? ["UNSTABLE: where chi is negative, the lattice orders above this temperature"]
        : []),
      ...this.susceptibility.warnings,
    ];
  }
}

function alongPath(results: Results): { path: KPath; values: Susceptibility[]; notes: string[] } {
  const channel = new ChannelOfResult(results);
  const path = channel.path();
  const values = path.momenta.map((q) => channel.at(q));
  return { path, values, notes: channel.notes(values) };
}

function pathTable(results: Results): Table {
  const { path, values, notes } = alongPath(results);
  const corners = path.ticks.map(({ label, position }) => `${label} at ${position.toPrecision(4)}`);
  return {
    notes: [...notes, `along ${corners.join(", ")}`],
    columns: columnsOf({
      distance: path.positions,
      chi: values.map(({ value }) => value),
      error_chi: values.map(({ error }) => error),
      ...Object.fromEntries(range(3).map((axis) => [`q${axis}`, path.momenta.map((q) => q[axis])])),
    }),
  };
}

function hasVertex({ site, lattice }: Results): boolean {
  return lattice !== undefined && site.vertex !== undefined;
}

function titleOf({ selection: { channel = "spin" } }: Results): string {
  return `Static ${channel} susceptibility`;
}

function warningsAmong(notes: readonly string[]): string {
  return notes
    .slice(2)
    .map((note) => ` ${note[0].toUpperCase()}${note.slice(1).replace(/\.?$/, ".")}`)
    .join("");
}

function pathPlot(results: Results): Plot | undefined {
  if (!hasVertex(results)) return undefined;
  const { path, values, notes } = alongPath(results);
  const { positions: x, ticks } = path;
  return {
    title: titleOf(results),
    caption: `Per correlated atom. Shading marks the errors.${warningsAmong(notes)}`,
    x: { label: "q", ticks, range: [0, x[x.length - 1]] },
    y: { label: withUnit(results, "χ(q)", -1) },
    curves: [
      {
        label: "χ(q)",
        x,
        y: values.map(({ value }) => value),
        error: values.map(({ error }) => error),
      },
    ],
  };
}

function mapPlot(results: Results): Plot | undefined {
  if (!hasVertex(results)) return undefined;
  const channel = new ChannelOfResult(results);
  if (channel.susceptibility.axes.length < 2) return undefined;
  const { normal, height, inPlane } = planeOf(results);
  const steps = evenSteps([-0.5, 0.5], channel.points.map);
  // χ(q) = χ(−q), which lies in the same plane if that passes through the centre or the edge of the zone.
  const isMirrored = Number.isInteger(2 * height);
  const all: Susceptibility[] = [];
  for (const first of steps) {
    for (const second of steps) {
      const mirror = isMirrored ? all[steps.length ** 2 - 1 - all.length] : undefined;
      all.push(mirror ?? channel.at([first, second].toSpliced(normal, 0, height)));
    }
  }
  const values = steps.map((_, row) =>
    steps.map((_, column) => Number(all[row * steps.length + column].value.toPrecision(4))),
  );
  const [x, y] = inPlane.map((axis) => ({
    label: `q${"₀₁₂"[axis]} (reduced)`,
    range: [-0.5, 0.5] as const,
  }));
  return {
    title: `${titleOf(results)} over the zone`,
    caption: `At q${"₀₁₂"[normal]} = ${height}.${warningsAmong(channel.notes(all))}`,
    ...{ x, y, curves: [] },
    heatMap: { x: steps, y: steps, label: "χ(q)", values, startsAtZero: false },
  };
}

/** The points of a sweep in temperature that have a two-particle function, the coldest first. */
function sweptResults(archive: Archive, selection: Selection): Results[] {
  if (!/^solver\.(beta|temperature)$/i.test(archive.readIfPresent<string>("input/sweep/key") ?? ""))
    return [];
  return range(archive.iterationCount, 1)
    .map((iteration) => new Results(archive, { ...selection, iteration }))
    .filter(hasVertex)
    .sort((a, b) => temperatureOf(a.site.solution) - temperatureOf(b.site.solution));
}

function inverseSusceptibility(points: readonly Results[]): { table: Table; ordering: string } {
  const { path, values: coldest } = alongPath(points[0]);
  const q = path.momenta[leastBy([...coldest.keys()], (at) => 1 / coldest[at].value)];
  const values = points.map((results) => new ChannelOfResult(results).at(q));
  const rows = values.map(({ value, error }, at) => ({
    temperature: temperatureOf(points[at].site.solution),
    inverse: 1 / value,
    error: error / value ** 2,
  }));
  const found = orderingTemperature(rows);
  const where = `q = (${q.map((each) => Number(each.toPrecision(4))).join(", ")})`;
  const ordering = found
    ? `1/chi at ${where} extrapolates to 0 at T = ${found.value.toPrecision(4)} +- ${found.error.toPrecision(2)}`
    : `1/chi at ${where} does not extrapolate to 0 at a positive temperature`;
  const columns = columnsOf({
    T: rows.map(({ temperature }) => temperature),
    inverse_chi: rows.map(({ inverse }) => inverse),
    error_inverse_chi: rows.map(({ error }) => error),
  });
  const notes = [ordering, "q is where 1/chi is least along the path, at the lowest temperature"];
  return { table: { notes, columns }, ordering };
}

function orderingTable(archive: Archive, selection: Selection): Table {
  const points = sweptResults(archive, selection);
  if (points.length > 1) return inverseSusceptibility(points).table;
  const remedy =
    "Sweep solver.temperature over three values or more, with cthyb and solver.vertex = true";
  throw new InputError(archive.path, "this run has no χ(q) at several temperatures", remedy);
}

function orderingPlot(archive: Archive, selection: Selection): Plot | undefined {
  const points = sweptResults(archive, selection);
  if (points.length < 2) return undefined;
  const { table, ordering } = inverseSusceptibility(points);
  const [x, y, error] = table.columns.map(({ values }) => values);
  return {
    title: "Inverse susceptibility",
    caption: `${ordering.replace("chi", "χ").replace("+-", "±")}.`,
    x: { label: withUnit(points[0], "T", 1) },
    y: { label: withUnit(points[0], "1/χ(q)", 1) },
    curves: [{ label: "1/χ(q)", x, y, error, style: "points" }],
  };
}

export const susceptibilityTables: Task["quantities"] = {
  chi_q: (archive, selection) => pathTable(new Results(archive, selection)),
  ordering: orderingTable,
};

export const susceptibilityPlots: Task["plots"] = {
  ordering: orderingPlot,
  chi_q: (archive, selection) => pathPlot(new Results(archive, selection)),
  chi_q_map: (archive, selection) => mapPlot(new Results(archive, selection)),
};
