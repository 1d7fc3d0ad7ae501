// The long checks of the papers on wave dynamics.
import { DiodeStepper, growingSteps } from "../../src/dynamics/diode/stepper.js";
import { DiracDensityStepper } from "../../src/dynamics/dirac-density-matrix.js";
import { densityOf, type Grid, gaussianPacket, onPositions } from "../../src/dynamics/grid.js";
import { schroedingerPropagator } from "../../src/dynamics/schroedinger-propagators.js";
import { staggeredPacket, withUpperBehind } from "../../src/dynamics/staggered-grid.js";
import { particleSpinor, tangentPropagator } from "../../src/dynamics/tangent-fermions.js";
import { WaveStepper } from "../../src/dynamics/wave-stepper.js";
import { eigh } from "../../src/linalg/dense/factorize.js";
import { zeros } from "../../src/linalg/dense/matrix.js";
import {
  adjoint,
  frobeniusNorm,
  largestPart,
  matmul,
  minus,
  times,
} from "../../src/linalg/dense/operations.js";
import { CHARGE_OVER_HBAR, HBAR, KINETIC_ENERGY } from "../../src/models/constants.js";
import { Random } from "../../src/runtime/random.js";
import { atMost, near, type Row } from "../check.js";
import { evolve } from "../references/dynamics.js";

function distance(a: Float64Array, b: Float64Array): number {
  return a.reduce((most, value, at) => Math.max(most, Math.abs(value - b[at])), 0);
}

function* densityMatrix(): Generator<Row> {
  const paper = "Schreilechner 2015";
  const random = new Random(1);
  const [masses, potentials] = [0, 1].map(() => new Float64Array(256).map(() => random.normal()));
  const site = (x: number, y: number): number => 16 * (2 * x + 8) + 2 * y + 8;
  const model = {
    grid: { points: [8, 8], spacing: 1 } as Grid,
    timeStep: 0.5,
    mass: (x: number, y: number) => masses[site(x, y)],
    potential: (x: number, y: number) => potentials[site(x, y)],
  };
  const noise = zeros(256, 3, true);
  noise.data.set(noise.data.map(() => random.normal()));
  const spinors = new DiracDensityStepper(model, "mixture", times(1 / frobeniusNorm(noise), noise));
  const rho = new DiracDensityStepper(
    model,
    "bra-ket",
    matmul(spinors.state, adjoint(spinors.state)),
  );
  const check = "formulas derived, not quoted; 8 × 8 cells, 1000 steps";
  yield atMost(paper, `${check}: drift of the invariant`, evolve(rho, 1000, 50).drift, 1e-11);
  evolve(spinors, 1000, 1000);
  const error = largestPart(minus(rho.state, matmul(spinors.state, adjoint(spinors.state))));
  yield atMost(paper, "ρ against the mixture of its spinors", error, 1e-11);
  yield atMost(paper, "minus the lowest eigenvalue of ρ", -eigh(rho.state).values[0], 1e-12);
}

/** An independent method: the split operator, which differentiates exactly. */
function* againstSplitOperator(): Generator<Row> {
  const grid: Grid = { points: [96, 96], spacing: 0.25 };
  const packet = { centre: [-3, 0], width: 1.5, momentum: [1, 0.3] } as const;
  const potential = (x: number, y: number): number => Math.exp(-(x * x + (y - 1) ** 2) / 4);
  const model = { grid, timeStep: 0.05, potential };
  const start = withUpperBehind(model, staggeredPacket(model, packet));
  const spinor = particleSpinor(gaussianPacket(grid, packet), packet.momentum);
  const propagator = tangentPropagator(
    { grid, potential: onPositions(grid, potential) },
    0.05,
    "sawtooth",
  );
  const [staggered, spectral] = [
    new DiracDensityStepper(model, "mixture", start),
    new WaveStepper(propagator, spinor),
  ].map((stepper) => evolve(stepper, 100, 100).observables);
  for (const axis of ["x", "y"]) {
    const values = { measured: staggered[axis][1], expected: spectral[axis][1], tolerance: 0.05 };
    yield near(
      "Schreilechner 2015",
      `⟨${axis}⟩ of a scattered packet, against the split operator`,
      values,
    );
  }
}

function* tangentFermions(): Generator<Row> {
  const paper = "Donís Vela 2022";
  const grid: Grid = { points: [63, 63], spacing: 1 };
  const random = new Random(1);
  const field = { grid, potential: onPositions(grid, () => random.uniform() - 0.5) };
  const packet = { centre: [0, 0], width: 8 / Math.SQRT2, momentum: [0.5, 0] } as const;
  const start = particleSpinor(gaussianPacket(grid, packet), packet.momentum);
  const ends: Float64Array[] = [];
  for (const scheme of ["tangent", "tangent-real-space"] as const) {
    const wave = new WaveStepper(tangentPropagator(field, Math.SQRT1_2, scheme), start);
    const check = `${scheme}, reduced to 63 × 63 and w = 8, 1000 steps: drift of the norm`;
    yield atMost(paper, check, evolve(wave, 1000, 50).drift, 1e-11);
    ends.push(wave.psi);
  }
  yield atMost(paper, "FFT against real space", distance(ends[0], ends[1]), 1e-9);
}

/** In units of the magnetic length and of 1/ω_c, where the coherent state has the width 1. */
function* cyclotronOrbit(): Generator<Row> {
  const paper = "Wang 2007";
  const grid: Grid = { points: [64, 64], spacing: 0.4 };
  const vectorPotential = [
    onPositions(grid, (_, y) => -y / 2),
    onPositions(grid, (x) => x / 2),
  ] as const;
  const { step } = schroedingerPropagator({ grid, vectorPotential }, Math.PI / 2);
  const at = (x: number, y: number): Float64Array =>
    gaussianPacket(grid, { centre: [x, y], width: 1, momentum: [0, 0] });
  // At rest in the symmetric gauge at (2, 0), it circles (1, 0) with the radius 1.
  let psi = at(2, 0);
  let error = 0;
  for (const [x, y] of [
    [1, 1],
    [0, 0],
    [1, -1],
    [2, 0],
  ]) {
    psi = step(psi);
    error = Math.max(error, distance(densityOf(psi, 64 * 64), densityOf(at(x, y), 64 * 64)));
  }
  yield atMost(
    paper,
    "rigid cyclotron orbit: density at four times, over its peak",
    error / (0.16 / (2 * Math.PI)),
    1e-8,
  );
  const measured = (2 * Math.PI * HBAR * 0.0667) / (2 * KINETIC_ENERGY * CHARGE_OVER_HBAR * 0.1);
  yield near(paper, "that period in GaAs at 0.1 T, in ps", {
    measured,
    expected: 23.83,
    tolerance: 0.01,
  });
}

function* ninDiode(): Generator<Row> {
  const paper = "Novakovic 2012";
  const contact = { thickness: 100, doping: 1e-4 };
  const layers = [contact, { thickness: 50, doping: 1e-8 }, contact];
  const diode = {
    layers,
    mass: 0.92,
    permittivity: 11.7,
    temperature: 300,
    bias: 25,
    spacing: 0.8,
  };
  const [slow, fast] = [0.12, 0.36].map((relaxationTime) => {
    const stepper = new DiodeStepper({ ...diode, relaxationTime }, growingSteps(1, 1200, 24));
    const { times: clock, observables } = evolve(stepper, 24);
    const { current } = observables;
    const steady = stepper.stationary().current;
    return {
      late: current[24],
      steady,
      settled: clock[current.findIndex((value) => value > 0.99 * steady)],
    };
  });
  const check = "nin diode (m = 0.92 assumed, 24 steps)";
  const tolerance = slow.steady / 100;
  yield near(paper, `${check}: J at 1200 ps against a stationary solve`, {
    measured: slow.late,
    expected: slow.steady,
    tolerance,
  });
  yield near(paper, "its J in A/m², against the axis of figure 3.7", {
    measured: slow.late,
    expected: 1.5e8,
    tolerance: 0.5e8,
  });
  yield near(paper, "it settles to 1% in hundreds of ps", {
    measured: slow.settled,
    expected: 550,
    tolerance: 450,
  });
  yield atMost(
    paper,
    "that time for τ = 360 fs, over that for 120 fs",
    fast.settled / slow.settled,
    0.5,
  );
}

export default async function* dynamicsPapers(): AsyncGenerator<Row> {
  for (const rows of [
    densityMatrix,
    againstSplitOperator,
    tangentFermions,
    cyclotronOrbit,
    ninDiode,
  ])
    yield* rows();
}
