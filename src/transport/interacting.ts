// What a device offers its interacting sites, and what it conducts once they have a self-energy.

import { sumOf } from "../linalg/arrays.js";
import { type Complex, complex } from "../linalg/complex.js";
import { rowRange } from "../linalg/dense/blocks.js";
import { solve } from "../linalg/dense/factorize.js";
import type { Matrix } from "../linalg/dense/matrix.js";
import { matmul, transpose } from "../linalg/dense/operations.js";
import { forEachEntry, SparseBuilder } from "../linalg/sparse/builder.js";
import { sparseToDense } from "../linalg/sparse/matrix.js";
import { defineJob } from "../runtime/executor.js";
import { DefectUpdate } from "./defects.js";
import type { Device } from "./device.js";
import { type Scattering, transmissions } from "./scattering.js";
import { extendedResolvent, OpenDevice } from "./wave-matching.js";

/** H between the sites, and from them to their neighbours in the device and in the leads. */
export function surroundings(
  device: Device,
  sites: readonly number[],
): { oneBody: Matrix; bonds: Matrix; neighbours: number[] } {
  const places = new Map(sites.map((site, place) => [site, place]));
  const entries: [number, number, number, number][] = [];
  forEachEntry(extendedResolvent(device, complex(0)).builder.build(), (row, column, re, im) => {
    const place = places.get(row) ?? sites.length;
    if (place >= sites.length) return;
    if (!places.has(column)) places.set(column, places.size);
    entries.push([place, places.get(column) as number, -re, -im]);
  });
  const inner = new SparseBuilder(sites.length, sites.length);
  const outer = new SparseBuilder(sites.length, places.size - sites.length);
  for (const [row, column, re, im] of entries) {
    if (column < sites.length) inner.add(row, column, re, im);
    else outer.add(row, column - sites.length, re, im);
  }
  return {
    oneBody: sparseToDense(inner.build()),
    bonds: sparseToDense(outer.build()),
    neighbours: [...places.keys()].slice(sites.length),
  };
}

interface Sites {
  readonly device: Device;
  readonly sites: readonly number[];
}

/** Δ(z) of the sites P from Δ G_PP = H_PN G_NP, which does not cancel at large z. */
export function hybridizations(input: Sites & { readonly points: readonly Complex[] }): Matrix[] {
  const { device, sites, points } = input;
  const { bonds, neighbours } = surroundings(device, sites);
  return points.map((z) => {
    const green = new OpenDevice(device, z, [...sites, ...neighbours]).responseToSites(
      sites,
    ).onSites;
    const driven = matmul(bonds, rowRange(green, sites.length));
    return transpose(solve(transpose(rowRange(green, 0, sites.length)), transpose(driven)));
  });
}

/**
 * The transmissions with what a self-energy absorbs sent out again, in the proportion in which the
 * leads couple to it. For one site between two leads this is exactly the formula of Meir and
 * Wingreen (1992); otherwise it is a current-conserving estimate of the inelastic part.
 */
export function withInelasticPart(result: Scattering): { total: number[][]; inelastic: number } {
  const elastic = transmissions(result);
  const lost = (lead: number, part: (other: number) => number): number =>
    elastic.reduce((rest, _, other) => rest - part(other), result.channels[lead]);
  const absorbed = elastic.map((_, from) => lost(from, (to) => elastic[to][from]));
  const emitted = elastic.map((row, to) => lost(to, (from) => row[from]));
  const inelastic = sumOf(absorbed);
  if (Math.abs(inelastic) < 1e-12) return { total: elastic, inelastic };
  const total = elastic.map((row, to) =>
    row.map((value, from) => value + (emitted[to] * absorbed[from]) / inelastic),
  );
  return { total, inelastic };
}

export interface DressedPoint {
  readonly energy: number;
  /** Each is added between the sites in turn. */
  readonly selfEnergies: readonly Matrix[];
}

export interface Dressed {
  /** Of the device without a self-energy. */
  readonly unitarityError: number;
  readonly results: readonly ReturnType<typeof withInelasticPart>[];
}

export function dressedTransmissions(
  input: Sites & { readonly points: readonly DressedPoint[] },
): Dressed[] {
  return input.points.map(({ energy, selfEnergies }) => {
    const update = new DefectUpdate(input.device, energy, input.sites);
    const results = selfEnergies.map((selfEnergy) => withInelasticPart(update.with(selfEnergy)));
    return { unitarityError: update.clean.unitarityError, results };
  });
}

export const hybridizationJob = defineJob(import.meta.url, hybridizations);
export const dressedJob = defineJob(import.meta.url, dressedTransmissions);
