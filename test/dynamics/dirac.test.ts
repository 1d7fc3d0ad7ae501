import { describe, expect, it } from "vitest";
import {
  DiracDensityStepper,
  directStep,
  withCoherencesBehind,
} from "../../src/dynamics/dirac-density-matrix.js";
import { gaussianPacket, onPositions } from "../../src/dynamics/grid.js";
import { spinorStep, staggeredPacket, withUpperBehind } from "../../src/dynamics/staggered-grid.js";
import { particleSpinor, tangentPropagator } from "../../src/dynamics/tangent-fermions.js";
import { WaveStepper } from "../../src/dynamics/wave-stepper.js";
import { abs } from "../../src/linalg/complex.js";
import { eigenvalues } from "../../src/linalg/dense/eigen-general.js";
import { eigh } from "../../src/linalg/dense/factorize.js";
import { identity } from "../../src/linalg/dense/matrix.js";
import {
  adjoint,
  frobeniusNorm,
  largestPart,
  minus,
  product,
  times,
} from "../../src/linalg/dense/operations.js";
import { Random } from "../../src/runtime/random.js";
import { evolve, quasiEnergies } from "../../validate/references/dynamics.js";
import { randomMatrix } from "../linalg/matrices.js";

describe("tangent fermions", () => {
  const point = { points: [1, 1], spacing: 1 };
  const grid = { points: [2, 2], spacing: 1 };
  const checkerboard = (size) => Float64Array.of(size / 2, -size / 2, -size / 2, size / 2);
  const lowest = (field, k, scheme) =>
    Math.min(...quasiEnergies(field, 1, k, scheme).map(Math.abs));

  it("have the tangent dispersion", () => {
    const expected = 2 * Math.atan(Math.hypot(Math.tan(0.35), Math.tan(1.1)));
    expect(quasiEnergies({ grid: point }, 1, [0.7, -2.2])[1]).toBeCloseTo(expected, 12);
    expect(quasiEnergies({ grid: point }, 1, [2.5, 0])[0]).toBeCloseTo(-2.5, 12);
  });

  it("keep their cone in a checkerboard potential, which gaps the sawtooth scheme", () => {
    const field = { grid, potential: checkerboard(2) };
    expect(quasiEnergies(field, 1, [0, 0]).filter((e) => Math.abs(e) < 1e-10)).toHaveLength(2);
    expect(Math.abs(lowest(field, [0, 0], "sawtooth") - 0.31724)).toBeLessThan(1e-5);
    expect(lowest(field, [0.224324, 0.224324], "sawtooth")).toBeLessThan(1e-5);
    // The crossing lies within 1% of q if the level there is within 1% of the gap at k = 0.
    const [weak, q] = [{ grid, potential: checkerboard(0.2) }, 0.067 * 0.04];
    expect(lowest(weak, [q, q], "sawtooth") / lowest(weak, [0, 0], "sawtooth")).toBeLessThan(0.01);
  });

  it("stay gapless in a checkerboard magnetisation", () => {
    const field = { grid, magnetization: [checkerboard(0.2), checkerboard(0)] };
    expect(lowest(field, [0, 0], "tangent")).toBeLessThan(1e-10);
    expect(Math.abs(lowest(field, [0, 0], "sawtooth") / (0.095 * 0.04) - 1)).toBeLessThan(0.01);
  });

  it("move alike by FFT and in real space", () => {
    const odd = { points: [21, 15], spacing: 0.8 };
    const random = new Random(1);
    const noise = () => onPositions(odd, () => random.uniform() - 0.5);
    const field = { grid: odd, potential: noise(), magnetization: [noise(), noise()] };
    const packet = { centre: [0, 0], width: 2, momentum: [0.5, 0.3] };
    const start = particleSpinor(gaussianPacket(odd, packet), packet.momentum);
    const [byFft, inSpace] = ["tangent", "tangent-real-space"].map((scheme) => {
      const wave = new WaveStepper(tangentPropagator(field, 0.6, scheme), start);
      const { drift, observables } = evolve(wave, 30, 3);
      expect(drift).toBeLessThan(1e-11);
      expect(Math.min(observables.x[1], observables.y[1])).toBeGreaterThan(0.4);
      return wave.psi;
    });
    expect(Math.max(...byFft.map((value, at) => Math.abs(value - inSpace[at])))).toBeLessThan(
      1e-10,
    );
    expect(() => tangentPropagator({ grid }, 1, "tangent-real-space")).toThrow(/odd numbers/);
  });
});

describe("the Dirac density matrix", () => {
  const cells = (count) => ({ points: [count, count], spacing: 1 });
  const spectrum = (timeStep, mass) =>
    eigenvalues(spinorStep({ grid: cells(6), timeStep, mass: () => mass }, 0, identity(144, true)));
  const mixture = (sites) => {
    const state = randomMatrix(new Random(2), sites, 3, true);
    return times(1 / frobeniusNorm(state), state);
  };

  it.each([
    [0, [1.010721]],
    [0.4, [1.084942, 0.398675]],
  ])("has the derived frequencies for the mass %d", (mass, expected) => {
    const found = spectrum(0.5, mass).map(({ re, im }) => Math.atan2(im, re) / 0.5);
    for (const omega of expected) {
      expect(Math.min(...found.map((value) => Math.abs(value - omega)))).toBeLessThan(1e-6);
    }
  });

  it("is stable up to dt = spacing/√2, and refuses more", () => {
    expect(Math.max(...spectrum(0.7, 0).map(abs))).toBeCloseTo(1, 9);
    expect(Math.max(...spectrum(0.72, 0).map(abs))).toBeCloseTo(1.4643, 4);
    const model = { grid: cells(6), timeStep: 0.72 };
    expect(() => new DiracDensityStepper(model, "mixture", mixture(144))).toThrow(/unstable/);
  });

  it("stays the positive mixture of its spinors, with a constant invariant", () => {
    const model = {
      grid: cells(3),
      timeStep: 0.5,
      mass: (x, y) => Math.sin(9 * x + 5 * y * y),
      potential: (x, y) => Math.cos(7 * x * y),
    };
    const spinors = new DiracDensityStepper(model, "mixture", mixture(36));
    const rho = new DiracDensityStepper(
      model,
      "bra-ket",
      product(spinors.state, adjoint(spinors.state)),
    );
    for (const stepper of [spinors, rho])
      expect(evolve(stepper, 100, 10).drift).toBeLessThan(1e-11);
    const expected = product(spinors.state, adjoint(spinors.state));
    expect(largestPart(minus(rho.state, expected))).toBeLessThan(1e-11);
    expect(eigh(rho.state).values[0]).toBeGreaterThan(-1e-12);
  });

  it("keeps the trace by the direct scheme, up to dt = spacing/√8", () => {
    const rho = product(mixture(16), adjoint(mixture(16)));
    const stable = new DiracDensityStepper({ grid: cells(2), timeStep: 0.35 }, "direct", rho);
    expect(evolve(stable, 200, 20).drift).toBeLessThan(1e-12);
    expect(largestPart(stable.state)).toBeLessThan(10);
    let unstable = rho;
    for (let step = 0; step < 200; step++) {
      unstable = directStep({ grid: cells(2), timeStep: 0.36 }, 0, unstable);
    }
    expect(largestPart(unstable)).toBeGreaterThan(1e6);
  });

  it("gives one motion by both schemes, to second order in the step", () => {
    const [coarse, fine] = [10, 20].map((steps) => {
      const potential = (x, _, time) => 0.3 * Math.sin(x + time);
      const model = { grid: cells(4), timeStep: 1 / steps, mass: () => 0.4, potential };
      const psi = staggeredPacket(model, { centre: [0, 0], width: 0.8, momentum: [1, 0.5] });
      const rho = withCoherencesBehind(model, product(psi, adjoint(psi)));
      const direct = new DiracDensityStepper(model, "direct", rho);
      const spinor = new DiracDensityStepper(model, "mixture", withUpperBehind(model, psi));
      for (const stepper of [direct, spinor]) evolve(stepper, steps, steps);
      // Site 1 holds v, which both have at the same time.
      return direct.state.data[2 * 65] - spinor.state.data[2] ** 2 - spinor.state.data[3] ** 2;
    });
    expect(Math.abs(Math.log2(coarse / fine) - 2)).toBeLessThan(0.2);
  });
});
