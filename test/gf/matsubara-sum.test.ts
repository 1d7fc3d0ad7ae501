import { expect, test } from "vitest";
import { resolvent, shift } from "../../src/gf/arithmetic.js";
import { totalDensity } from "../../src/gf/density.js";
import { zeroGf } from "../../src/gf/gf.js";
import { thermalAxis } from "../../src/solvers/meshes.js";

const beta = 1e7;
const mesh = thermalAxis({ halfBandwidth: 1, spectralRadius: 2 }, beta);

test.each([0.3, -2, 40, 1e4, -1e7])(
  "a level at %d T has Fermi's occupation on a logarithmic axis",
  (x) => {
    const green = resolvent(shift(zeroGf(mesh, [{ name: "up", size: 1 }]), x / beta));
    expect(mesh.size).toBeLessThan(300);
    expect(totalDensity(green)).toBeCloseTo(1 / (1 + Math.exp(x)), 6);
  },
);
