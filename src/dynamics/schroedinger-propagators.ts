// The Chebyshev propagator, which is exact for a step of any length, and three baselines of second
// order in the step (Wang and Midgley 2007).

import { complex } from "../linalg/complex.js";
import {
  chebyshevSeries,
  chebyshevStep,
  evolutionCoefficients,
  scalingOf,
} from "../linalg/krylov/chebyshev.js";
import { gmres } from "../linalg/krylov/gmres.js";
import { arraySpace, norm } from "../linalg/krylov/vector-space.js";
import { InputError, NumericalError } from "../runtime/errors.js";
import { fourierTransform, type Operator, onMomenta, phaseOperator } from "./grid.js";
import {
  derivativeSymbol,
  type Hamiltonian,
  hamiltonianOf,
  type Particle,
} from "./schroedinger.js";
import { checkStability } from "./stepper.js";
import type { Propagator } from "./wave-stepper.js";

export type SchroedingerScheme = "chebyshev" | "crank-nicolson" | "leapfrog" | "split-operator";

const space = arraySpace(true);

function chebyshev({ apply, min, max }: Hamiltonian, timeStep: number): Operator {
  const scaling = scalingOf(min, max);
  const coefficients = evolutionCoefficients(scaling, timeStep);
  const step = chebyshevStep(space, apply, scaling);
  return (psi) => chebyshevSeries(space, step, psi, coefficients);
}

/** (1 + iH dt/2) ψ′ = (1 − iH dt/2) ψ */
function crankNicolson({ apply }: Hamiltonian, timeStep: number): Operator {
  const half = (sign: number, psi: Float64Array): Float64Array =>
    space.axpy(complex(0, (sign * timeStep) / 2), apply(psi), psi.slice());
  return (psi) => {
    const options = { tolerance: 1e-13 * norm(space, psi), maxVectors: 300 };
    const result = gmres(space, (x) => half(1, x), half(-1, psi), psi.slice(), options);
    if (result.residual <= options.tolerance) return result.vector;
    throw new NumericalError("A Crank–Nicolson step did not converge. Shorten the time step.");
  };
}

/** ψ_(n+1) = ψ_(n−1) − 2i dt H ψ_n. A state that it did not make itself starts it afresh. */
function leapfrog(hamiltonian: Hamiltonian, timeStep: number): Operator {
  checkStability(timeStep, 1 / Math.max(-hamiltonian.min, hamiltonian.max));
  const exactStep = chebyshev(hamiltonian, timeStep);
  let last: { before: Float64Array; after: Float64Array } | undefined;
  return (psi) => {
    const after =
      last?.after === psi
        ? space.axpy(complex(0, -2 * timeStep), hamiltonian.apply(psi), last.before.slice())
        : exactStep(psi);
    last = { before: psi, after };
    return after;
  };
}

/** exp(−iV dt/2) exp(−iT dt) exp(−iV dt/2) */
function splitOperator(particle: Particle, timeStep: number): Operator {
  const { grid, mass = 1, potential, vectorPotential } = particle;
  if (vectorPotential) {
    const problem = '"split-operator" cannot take a vector potential';
    throw new InputError("evolution.scheme", problem, 'Choose "chebyshev"');
  }
  const symbol = derivativeSymbol(particle, 2);
  const drift = phaseOperator(
    onMomenta(grid, (kx, ky) => (-timeStep * (symbol(kx) + symbol(ky))) / (2 * mass)),
  );
  const kick: Operator = potential
    ? phaseOperator(potential.map((value) => (-value * timeStep) / 2))
    : (psi) => psi;
  const [forward, backward] = [fourierTransform(grid, -1), fourierTransform(grid, 1)];
  return (psi) => kick(backward(drift(forward(kick(psi)))));
}

export function schroedingerPropagator(
  particle: Particle,
  timeStep: number,
  scheme: SchroedingerScheme = "chebyshev",
): Propagator {
  const hamiltonian = hamiltonianOf(particle);
  const step =
    scheme === "split-operator"
      ? splitOperator(particle, timeStep)
      : { chebyshev, "crank-nicolson": crankNicolson, leapfrog }[scheme](hamiltonian, timeStep);
  const energy = (psi: Float64Array): number => space.dot(psi, hamiltonian.apply(psi)).re;
  return { grid: particle.grid, timeStep, step, energy };
}
