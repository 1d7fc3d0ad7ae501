import { describe, expect, it } from "vitest";
import { gaussianPacket, onPositions, positions } from "../../src/dynamics/grid.js";
import { PacketTransmission } from "../../src/dynamics/packet-transmission.js";
import { hamiltonianOf } from "../../src/dynamics/schroedinger.js";
import { schroedingerPropagator } from "../../src/dynamics/schroedinger-propagators.js";
import { WaveStepper } from "../../src/dynamics/wave-stepper.js";
import * as C from "../../src/linalg/complex.js";
import { evolve } from "../../validate/references/dynamics.js";

const distance = (a, b) =>
  a.reduce((most, value, at) => Math.max(most, Math.abs(value - b[at])), 0);

/** The largest error of the second derivative of exp(−x²) on [−10, 10). */
function derivativeError(derivative, spacing) {
  const grid = { points: [Math.round(20 / spacing), 1], spacing };
  const sampled = (f) => Float64Array.from([...positions(grid, 0)].flatMap((x) => [f(x), 0]));
  const found = hamiltonianOf({ grid, mass: 0.5, derivative }).apply(
    sampled((x) => Math.exp(-x * x)),
  );
  return distance(
    found,
    sampled((x) => (2 - 4 * x * x) * Math.exp(-x * x)),
  );
}

describe("derivatives", () => {
  it.each([
    ["five-point", [1.3e-4, 2.0e-3, 6.2e-2]],
    ["seven-point", [2.9e-6, 1.7e-4, 2.5e-2]],
  ])("have the tabulated errors of the %s stencil", (derivative, errors) => {
    for (const [index, spacing] of [0.1, 0.2, 0.5].entries()) {
      expect(Math.abs(derivativeError(derivative, spacing) / errors[index] - 1)).toBeLessThan(0.05);
    }
  });

  it("are exact by FFT until the grid is too coarse", () => {
    expect(Math.max(derivativeError("fft", 0.1), derivativeError("fft", 0.2))).toBeLessThan(1e-12);
    expect(Math.abs(derivativeError("fft", 0.5) / 6e-5 - 1)).toBeLessThan(0.15);
  });
});

describe("wave packets", () => {
  const line = { points: [256, 1], spacing: 0.3 };
  const start = gaussianPacket(line, { centre: [-8, 0], width: 1.5, momentum: [2, 0] });

  it("spread as the exact free Gaussian", () => {
    const [time, variance] = [5, 2.25];
    const spread = C.complex(1, time / (2 * variance));
    const prefactor = C.exp(C.complex(-Math.log(C.abs(spread)) / 2, -Math.atan(spread.im) / 2));
    const exact = [...positions(line, 0)].flatMap((x) => {
      const envelope = C.divide(C.complex(-((x + 8 - 2 * time) ** 2) / (4 * variance)), spread);
      const value = C.multiply(prefactor, C.exp(C.add(envelope, C.complex(0, 2 * x - 2 * time))));
      return [value.re, value.im].map((part) => part * (0.09 / (2 * Math.PI * variance)) ** 0.25);
    });
    expect(distance(schroedingerPropagator({ grid: line }, time).step(start), exact)).toBeLessThan(
      1e-12,
    );
  });

  it.each(["crank-nicolson", "leapfrog", "split-operator"])("converge as dt² by %s", (scheme) => {
    const grid = { points: [64, 1], spacing: 0.5 };
    const particle = { grid, potential: onPositions(grid, (x) => 1 / Math.cosh(x) ** 2) };
    const psi = gaussianPacket(grid, { centre: [-2, 0], width: 1.5, momentum: [1, 0] });
    const exact = schroedingerPropagator(particle, 1).step(psi);
    const [coarse, fine] = [40, 80].map((steps) => {
      const wave = new WaveStepper(schroedingerPropagator(particle, 1 / steps, scheme), psi);
      evolve(wave, steps, steps);
      return distance(wave.psi, exact);
    });
    expect(Math.abs(Math.log2(coarse / fine) - 2)).toBeLessThan(0.1);
  });

  it("refuses an unstable leapfrog step", () => {
    expect(() => schroedingerPropagator({ grid: line }, 0.1, "leapfrog")).toThrow(/unstable/);
  });

  it("keep norm and energy at a double barrier in a field, and run back", () => {
    const grid = { points: [32, 24], spacing: 0.8 };
    const potential = onPositions(grid, (x) => 2 * Math.exp(-((Math.abs(x) - 2) ** 2)));
    const vectorPotential = [onPositions(grid, (_, y) => -0.1 * y), onPositions(grid, () => 0)];
    const particle = { grid, potential, vectorPotential };
    const psi = gaussianPacket(grid, { centre: [-6, 0], width: 1.5, momentum: [1.5, 0] });
    const wave = new WaveStepper(schroedingerPropagator(particle, 2), psi);
    expect(evolve(wave, 3).drift).toBeLessThan(1e-8);
    expect(distance(wave.psi, psi)).toBeGreaterThan(0.05);
    expect(distance(schroedingerPropagator(particle, -6).step(wave.psi), psi)).toBeLessThan(1e-8);
  });

  it.each([
    { points: 1024, split: undefined },
    { points: 256, split: { at: 26, speed: 2.7 } },
  ])("give the transmission of a 1/cosh² barrier on %o", ({ points, split }) => {
    const grid = { points: [points, 1], spacing: 0.4 };
    const potential = onPositions(grid, (x) => 1 / Math.cosh(x) ** 2);
    const psi = gaussianPacket(grid, { centre: [-15, 0], width: 1.8, momentum: [1.6, 0] });
    const wave = new WaveStepper(schroedingerPropagator({ grid, potential }, 2), psi);
    const options = { momenta: [Math.SQRT2], energyOf: (k) => (k * k) / 2, split };
    const stepper = new PacketTransmission(wave, options);
    evolve(stepper, 28, 28);
    expect(Math.abs(stepper.transmissions()[0] - 0.639484)).toBeLessThan(1e-4);
  });

  it("vanish into an absorber", () => {
    const absorber = onPositions(line, () => 0.25);
    const wave = new WaveStepper(schroedingerPropagator({ grid: line }, 1), start, absorber);
    expect(evolve(wave, 2).observables.norm[2]).toBeCloseTo(Math.exp(-1), 12);
  });
});
