// A device as a chain of slices, each coupled to its neighbours alone: the common ground of the
// recursive and the transfer-matrix methods.

import { range, sumOf } from "../linalg/arrays.js";
import { complex } from "../linalg/complex.js";
import { aboveEachOther, rowRange } from "../linalg/dense/blocks.js";
import { solve } from "../linalg/dense/factorize.js";
import { type Matrix, zeros } from "../linalg/dense/matrix.js";
import {
  adjoint,
  asComplex,
  minus,
  product,
  submatrix,
  times,
} from "../linalg/dense/operations.js";
import { forEachEntry } from "../linalg/sparse/builder.js";
import { graphOf } from "../linalg/sparse/nested-dissection.js";
import type { Device } from "./device.js";
import { cellSelfEnergy, type LeadModes, leadModes } from "./lead-modes.js";
import { type Scattering, scatteringResult } from "./scattering.js";
import { addBlock, extendedResolvent, toUnitFlux } from "./wave-matching.js";

/** One block row of (E − H − Σ)ψ = source: back ψ_(i−1) + own ψ_i + ahead ψ_(i+1) = source. */
export interface Slice {
  readonly back: Matrix;
  readonly own: Matrix;
  readonly ahead: Matrix;
  /** One column for each incoming mode. Only slices that hold a lead have one. */
  readonly source?: Matrix;
}

/** Gives ψ on every slice. */
export type SliceSolver = (slices: readonly Slice[], columns: number) => Matrix[];

/**
 * The unknowns of `extendedResolvent` by their distance from the first lead. A lead's cell is never
 * split, since its self-energy is dense. Sites that no lead reaches are left out.
 */
export function sliceUnknowns(device: Device): number[][] {
  const { builder, cellStarts } = extendedResolvent(device, complex(0));
  const { starts, neighbours } = graphOf(builder.build());
  const cells = device.leads.map(({ cell }, lead) => range(cell.rows, cellStarts[lead]));
  const isPlaced = new Uint8Array(builder.rows);
  const place = (unknown: number, slice: number[]): void => {
    if (isPlaced[unknown]) return;
    const lead = cellStarts.findLastIndex((start) => start <= unknown);
    for (const member of cells[lead] ?? [unknown]) {
      isPlaced[member] = 1;
      slice.push(member);
    }
  };
  const slices: number[][] = [];
  for (const start of cellStarts) {
    let slice: number[] = [];
    for (place(start, slice); slice.length > 0; ) {
      slices.push(slice.sort((a, b) => a - b));
      const next: number[] = [];
      for (const unknown of slice) {
        for (let at = starts[unknown]; at < starts[unknown + 1]; at++) place(neighbours[at], next);
      }
      slice = next;
    }
  }
  return slices;
}

/** With a = X⁻¹(B†ψ − x_in) eliminated, an incoming mode drives the cell by unit · B (y_in − Y X⁻¹x_in). */
function cellSource({ bonds, outgoing, incoming }: LeadModes): Matrix {
  const rank = outgoing.columns;
  const reflected = solve(rowRange(outgoing, 0, rank), rowRange(incoming, 0, rank));
  const y = minus(rowRange(incoming, rank), product(rowRange(outgoing, rank), reflected));
  return asComplex(times(Math.sqrt(bonds.unit), product(bonds.departure, y)));
}

/** The amplitudes of a lead's open channels, given ψ in its first cell. */
function outgoingAmplitudes(modes: LeadModes, state: Matrix, firstColumn: number): Matrix {
  const { bonds, outgoing, incoming, channels } = modes;
  const rank = outgoing.columns;
  const arriving = zeros(rank, state.columns, true);
  paste(arriving, 0, firstColumn, times(bonds.unit ** -0.5, rowRange(incoming, 0, rank)));
  const leaving = minus(product(adjoint(bonds.departure), state), arriving);
  return rowRange(solve(rowRange(outgoing, 0, rank), leaving), 0, channels.length);
}

function paste(target: Matrix, row: number, column: number, part: Matrix): void {
  const { data, rows, columns } = asComplex(part);
  for (let index = 0; index < rows; index++) {
    const line = data.subarray(2 * index * columns, 2 * (index + 1) * columns);
    target.data.set(line, 2 * ((row + index) * target.columns + column));
  }
}

/** Solves a scattering problem with any solver for a chain of slices. */
export function scatterBySlices(
  device: Device,
  energy: number,
  solver: SliceSolver,
  states: boolean,
): Scattering {
  const modes = device.leads.map((lead) => leadModes(lead, energy));
  const channels = modes.map((lead) => lead.channels.length);
  const firstColumns = channels.map((_, lead) => sumOf(channels.slice(0, lead)));
  const columns = sumOf(channels);
  const { builder, cellStarts } = extendedResolvent(device, complex(energy));
  for (const [lead, start] of cellStarts.entries()) {
    addBlock(builder, start, start, times(-1, cellSelfEnergy(modes[lead])));
  }
  const members = sliceUnknowns(device);
  const sliceOf = new Int32Array(builder.rows).fill(-1);
  const places = new Int32Array(builder.rows);
  const slices = members.map((unknowns, index) => {
    for (const [place, unknown] of unknowns.entries()) {
      sliceOf[unknown] = index;
      places[unknown] = place;
    }
    const towards = (other: number): Matrix =>
      zeros(unknowns.length, members[other]?.length ?? 0, true);
    const holdsLead = unknowns[unknowns.length - 1] >= cellStarts[0];
    const source = holdsLead ? zeros(unknowns.length, columns, true) : undefined;
    return { back: towards(index - 1), own: towards(index), ahead: towards(index + 1), source };
  });
  forEachEntry(builder.build(), (row, column, re, im) => {
    if (sliceOf[row] < 0) return;
    const { back, own, ahead } = slices[sliceOf[row]];
    const target = [back, own, ahead][sliceOf[column] - sliceOf[row] + 1];
    const at = 2 * (places[row] * target.columns + places[column]);
    target.data[at] += re;
    target.data[at + 1] += im;
  });
  for (const [lead, start] of cellStarts.entries()) {
    const source = slices[sliceOf[start]].source as Matrix;
    paste(source, places[start], firstColumns[lead], cellSource(modes[lead]));
  }

  const psi = solver(slices, columns);
  const amplitudes = cellStarts.map((start, lead) => {
    const end = places[start] + device.leads[lead].cell.rows;
    const state = rowRange(psi[sliceOf[start]], places[start], end);
    return outgoingAmplitudes(modes[lead], state, firstColumns[lead]);
  });
  const matrix = toUnitFlux(modes, aboveEachOther(...amplitudes));
  if (!states) return scatteringResult(energy, channels, matrix);
  const rowOf = new Map(members.flat().map((unknown, row) => [unknown, row]));
  const rows = range(device.hamiltonian.rows).map((site) => rowOf.get(site) ?? rowOf.size);
  const all = aboveEachOther(...psi, zeros(1, columns, true));
  return scatteringResult(energy, channels, matrix, submatrix(all, rows, range(columns)));
}
