// Wave-function matching: one sparse system for the device and the amplitudes of the outgoing
// modes (Santos, Lima and Lewenkopf 2019). It needs no self-energy, which may have poles.

import { range } from "../linalg/arrays.js";
import { type Complex, toComplex } from "../linalg/complex.js";
import { aboveEachOther, joinBlocks, rowRange } from "../linalg/dense/blocks.js";
import { fromRows, identity, type Matrix, zeros } from "../linalg/dense/matrix.js";
import { adjoint, largestPart, product, times } from "../linalg/dense/operations.js";
import { forEachEntry, SparseBuilder } from "../linalg/sparse/builder.js";
import { SparseLu } from "../linalg/sparse/lu.js";
import type { SparseMatrix } from "../linalg/sparse/matrix.js";
import { nestedDissection } from "../linalg/sparse/nested-dissection.js";
import { Random } from "../runtime/random.js";
import type { Device } from "./device.js";
import { type LeadModes, leadModes } from "./lead-modes.js";
import { type Scattering, scatteringResult } from "./scattering.js";

export function addBlock(builder: SparseBuilder, row: number, column: number, a: Matrix): void {
  const { rows, columns, isComplex, data } = a;
  for (let i = 0, at = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      builder.add(row + i, column + j, data[at++], isComplex ? data[at++] : 0);
    }
  }
}

/**
 * z − H for the device, followed by the first cell of each lead, and the unknown at which each
 * cell starts.
 * @param spare further empty rows and columns
 */
export function extendedResolvent(
  { hamiltonian, leads }: Device,
  z: Complex,
  spare = 0,
): { builder: SparseBuilder; cellStarts: number[] } {
  const size = leads.reduce((sum, { cell }) => sum + cell.rows, hamiltonian.rows);
  const builder = new SparseBuilder(size + spare, size + spare);
  for (let site = 0; site < size; site++) builder.add(site, site, z.re, z.im);
  forEachEntry(hamiltonian, (row, column, re, im) => builder.add(row, column, -re, -im));
  let next = hamiltonian.rows;
  const cellStarts = leads.map(({ cell, coupling }) => {
    const start = next;
    next += cell.rows;
    addBlock(builder, start, start, times(-1, cell));
    forEachEntry(coupling, (orbital, site, re, im) => {
      builder.add(start + orbital, site, -re, -im);
      builder.add(site, start + orbital, -re, im);
    });
    return start;
  });
  return { builder, cellStarts };
}

/** The system A x = b. Its unknowns are the sites, the first cells and the outgoing amplitudes. */
export interface MatchingSystem {
  readonly matrix: SparseMatrix;
  readonly modes: readonly LeadModes[];
  /** The unknowns of the first cells. */
  readonly cells: readonly number[];
  /** The rows of b that belong to the leads, with one column for each incoming mode. */
  readonly sources: Matrix;
  readonly sourceRows: readonly number[];
  /** The unknowns that are amplitudes of open channels. */
  readonly channelRows: readonly number[];
}

/**
 * Beyond a first cell, the bond amplitudes are (x, y) = outgoing · a + incoming · b. So the cell's
 * equation gains −unit · B y, and B†ψ = x fixes a.
 */
export function matchingSystem(device: Device, energy: number | Complex): MatchingSystem {
  const modes = device.leads.map((lead) => leadModes(lead, energy));
  const amplitudeCount = modes.reduce((sum, { outgoing }) => sum + outgoing.columns, 0);
  const { builder, cellStarts } = extendedResolvent(device, toComplex(energy), amplitudeCount);
  const [cells, sourceRows, channelRows]: number[][] = [[], [], []];
  let start = builder.rows - amplitudeCount;
  const sources = modes.map(({ bonds, outgoing, incoming, channels }, lead) => {
    const { unit, departure } = bonds;
    const rank = outgoing.columns;
    const drive = (v: Matrix): Matrix =>
      aboveEachOther(product(departure, rowRange(v, rank)), rowRange(v, 0, rank));
    const response = times(-unit, drive(outgoing));
    addBlock(builder, cellStarts[lead], start, rowRange(response, 0, departure.rows));
    addBlock(builder, start, start, rowRange(response, departure.rows));
    addBlock(builder, start, cellStarts[lead], times(unit, adjoint(departure)));
    const cell = range(departure.rows, cellStarts[lead]);
    cells.push(...cell);
    sourceRows.push(...cell, ...range(rank, start));
    channelRows.push(...range(channels.length, start));
    start += rank;
    // A mode of amplitude 1 carries the flux `unit`.
    const own = times(Math.sqrt(unit), drive(incoming));
    return modes.map((other, index) =>
      index === lead ? own : zeros(own.rows, other.incoming.columns),
    );
  });
  const matrix = builder.build();
  return { matrix, modes, cells, sources: joinBlocks(sources), sourceRows, channelRows };
}

/** Rows of amplitudes of the open channels, rescaled to modes of unit flux. */
export function toUnitFlux(modes: readonly LeadModes[], amplitudes: Matrix): Matrix {
  let start = 0;
  return aboveEachOther(
    ...modes.map(({ bonds, channels }) => {
      start += channels.length;
      return times(Math.sqrt(bonds.unit), rowRange(amplitudes, start - channels.length, start));
    }),
  );
}

/** A device at one energy, factorised once for all that is asked of it. */
export class OpenDevice {
  readonly channels: readonly number[];
  private readonly system: MatchingSystem;
  private readonly factors: SparseLu;

  /** @param sites the sites on which states and Green's functions will be wanted */
  constructor(
    device: Device,
    energy: number | Complex,
    private readonly sites: readonly number[] = [],
  ) {
    this.system = matchingSystem(device, energy);
    const { matrix, modes, cells, sourceRows } = this.system;
    this.channels = modes.map(({ channels }) => channels.length);
    const tree = nestedDissection(matrix, cells);
    this.factors = new SparseLu(matrix, { tree, only: [...sourceRows, ...sites] });
  }

  /** For each incoming mode: the outgoing amplitudes, which form S, and the state on the sites. */
  responseToLeads(): { outgoing: Matrix; onSites: Matrix } {
    return this.responseTo(this.system.sources, this.system.sourceRows);
  }

  /** For a source on each of some sites: the outgoing amplitudes, and G on all of the sites. */
  responseToSites(sources = this.sites): { outgoing: Matrix; onSites: Matrix } {
    return this.responseTo(identity(sources.length), sources);
  }

  /** The largest amplitude that a random source on all of the sites brings about: the size of G. */
  largestResponse(): number {
    const random = new Random(0);
    const source = fromRows(this.sites.map(() => [random.normal()]));
    return largestPart(this.responseTo(source, this.sites).onSites);
  }

  private responseTo(
    sources: Matrix,
    rows: readonly number[],
  ): { outgoing: Matrix; onSites: Matrix } {
    const { channelRows, modes } = this.system;
    const x = this.factors.solve(sources, rows, [...channelRows, ...this.sites]);
    return { outgoing: toUnitFlux(modes, x), onSites: rowRange(x, channelRows.length) };
  }
}

export function matchWaveFunctions(device: Device, energy: number, states: boolean): Scattering {
  const open = new OpenDevice(device, energy, range(states ? device.hamiltonian.rows : 0));
  const { outgoing, onSites } = open.responseToLeads();
  return scatteringResult(energy, open.channels, outgoing, states ? onSites : undefined);
}

/** The retarded G(z) between some sites of a device with its leads, for Im z ≥ 0. */
export function deviceGreen(device: Device, z: number | Complex, sites: readonly number[]): Matrix {
  return new OpenDevice(device, z, sites).responseToSites().onSites;
}
