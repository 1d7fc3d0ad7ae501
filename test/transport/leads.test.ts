import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { honeycombCell } from "../../src/lattice/sample/unit-cells.js";
import { complex } from "../../src/linalg/complex.js";
import { block } from "../../src/linalg/dense/blocks.js";
import { inverse } from "../../src/linalg/dense/factorize.js";
import { entry, fromRows, identity } from "../../src/linalg/dense/matrix.js";
import {
  adjoint,
  largestPart,
  linearCombination,
  minus,
  plus,
  product,
} from "../../src/linalg/dense/operations.js";
import { SparseBuilder } from "../../src/linalg/sparse/builder.js";
import { Random } from "../../src/runtime/random.js";
import { leadSelfEnergy, ribbonGreen, surfaceGreen } from "../../src/transport/lead-green.js";
import { leadModes } from "../../src/transport/lead-modes.js";
import { planarDevice } from "../../src/transport/shapes/planar.js";
import { addBlock, deviceGreen } from "../../src/transport/wave-matching.js";
import { randomWire } from "./random-devices.js";

const distance = (a, b) => largestPart(minus(a, b));

/** The surface Green's function by decimation (López Sancho et al. 1985), for Im z > 0. */
function decimated({ cell, hopping }, z) {
  const bare = linearCombination(z, identity(cell.rows), -1, cell);
  let [surface, bulk, out, back] = [bare, bare, hopping, adjoint(hopping)];
  for (let step = 0; step < 40; step++) {
    const g = inverse(bulk);
    surface = minus(surface, product(back, g, out));
    bulk = minus(bulk, plus(product(back, g, out), product(out, g, back)));
    [out, back] = [product(out, g, out), product(back, g, back)];
  }
  return inverse(surface);
}

describe("leads", () => {
  it("gives the surface Green's function and the velocity of a chain", () => {
    const chain = { cell: fromRows([[0]]), hopping: fromRows([[1]]) };
    const { re, im } = entry(surfaceGreen(chain, 1), 0, 0);
    expect(Math.hypot(re - 0.5, im + Math.sqrt(3) / 2)).toBeLessThan(1e-12);
    expect(leadModes(chain, 1).channels[0].velocity).toBeCloseTo(Math.sqrt(3), 12);
    expect(leadModes(chain, 2.5).decayFactors[0].re).toBeCloseTo(0.5, 12);
    expect(leadModes(chain, -2.5).decayFactors[0].re).toBeCloseTo(-0.5, 12);
  });

  it("agrees with decimation at complex z, for hoppings of any rank", () => {
    const property = fc.property(fc.nat(), fc.integer({ min: 1, max: 6 }), (seed, size) => {
      const random = new Random(seed);
      const wire = randomWire(random, size, 1 + random.integer(size));
      const z = complex(2 * random.normal(), 0.05);
      expect(distance(surfaceGreen(wire, z), decimated(wire, z))).toBeLessThan(1e-9);
    });
    fc.assert(property, { seed: 2, numRuns: 25 });
  });

  // A chain in cells of two sites has, at E = 0, two modes of one λ that run opposite ways.
  const folded = {
    cell: fromRows([
      [0, -1],
      [-1, 0],
    ]),
    hopping: fromRows([
      [0, -1],
      [0, 0],
    ]),
  };

  it.each([0, 1e-12, 1e-5, 2, -2])("takes a crossing or a band edge at E = %d", (energy) => {
    const { re, im } = entry(surfaceGreen(folded, energy), 0, 0);
    const error = Math.hypot(re - energy / 2, im + Math.sqrt(1 - energy ** 2 / 4));
    expect(error).toBeLessThan(Math.abs(energy) === 2 ? 1e-7 : 1e-9);
    expect(leadModes(folded, energy).channels).toHaveLength(Math.abs(energy) === 2 ? 0 : 1);
  });

  it("takes the degenerate modes of a metallic armchair ribbon", () => {
    const leads = [{ side: "top" }];
    const [lead] = planarDevice({ cell: honeycombCell(), length: 4.3, width: 3, leads }).leads;
    expect(leadModes(lead, 0).channels).toHaveLength(1);
    const z = complex(0.3, 1e-6);
    expect(distance(surfaceGreen(lead, 0.3), decimated(lead, z))).toBeLessThan(1e-4);
    expect(leadSelfEnergy(lead, z).sites.length).toBeLessThan(lead.cell.rows);
  });

  it("finds the slow edge mode of a zigzag ribbon", () => {
    const [lead] = planarDevice({ cell: honeycombCell(), length: 5, width: 30 }).leads;
    for (const energy of [1e-12, -1e-11]) expect(leadModes(lead, energy).channels).toHaveLength(1);
  });

  it("gives the blocks of G in an infinite ribbon, as a direct solve does", () => {
    const wire = randomWire(new Random(3), 3, 2);
    const reversed = { cell: wire.cell, hopping: adjoint(wire.hopping) };
    const builder = new SparseBuilder(12, 12);
    for (let first = 0; first < 12; first += 3) {
      addBlock(builder, first, first, wire.cell);
      if (first === 0) continue;
      addBlock(builder, first, first - 3, wire.hopping);
      addBlock(builder, first - 3, first, reversed.hopping);
    }
    const leads = [reversed, wire].map((lead, end) => {
      const coupling = new SparseBuilder(3, 12);
      addBlock(coupling, 0, 9 * end, lead.hopping);
      return { ...lead, coupling: coupling.build() };
    });
    const green = deviceGreen({ hamiltonian: builder.build(), leads }, 0.2, [...Array(12).keys()]);
    expect(leadModes(wire, 0.2).channels.length).toBeGreaterThan(0);
    expect(distance(ribbonGreen(wire, 0.2, 0), block(green, 3, 3, 3, 3))).toBeLessThan(1e-9);
    expect(distance(ribbonGreen(wire, 0.2, 3), block(green, 9, 0, 3, 3))).toBeLessThan(1e-9);
    expect(distance(ribbonGreen(wire, 0.2, -2), block(green, 0, 6, 3, 3))).toBeLessThan(1e-9);
  });
});
