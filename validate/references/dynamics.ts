import { evolution, type History, type Stepper } from "../../src/dynamics/stepper.js";
import {
  type DiracField,
  driftByFft,
  halfKick,
  type Momentum,
} from "../../src/dynamics/tangent-fermions.js";
import { eigenvalues } from "../../src/linalg/dense/eigen-general.js";
import { zeros } from "../../src/linalg/dense/matrix.js";

/** `evolution` without its pauses. */
export function evolve(stepper: Stepper, steps: number, stride = 1): History {
  const run = evolution(stepper, steps, stride);
  for (;;) {
    const { done, value } = run.next();
    if (done) return value;
  }
}

/** The ascending quasi-energies at a Bloch momentum, for a field whose grid is one period. */
export function quasiEnergies(
  field: DiracField,
  timeStep: number,
  bloch: Momentum,
  scheme: "tangent" | "sawtooth" = "tangent",
): number[] {
  const kick = halfKick(field, timeStep);
  const drift = driftByFft(field.grid, timeStep, scheme === "tangent", bloch);
  const size = 2 * field.grid.points[0] * field.grid.points[1];
  const transposed = zeros(size, size, true);
  for (let index = 0; index < size; index++) {
    const unit = new Float64Array(2 * size);
    unit[2 * index] = 1;
    transposed.data.set(kick(drift(kick(unit))), 2 * index * size);
  }
  return eigenvalues(transposed)
    .map(({ re, im }) => -Math.atan2(im, re) / timeStep)
    .sort((a, b) => a - b);
}
