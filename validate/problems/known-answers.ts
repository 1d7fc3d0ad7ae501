// Problems whose Z, occupations and G(iω) are known, and how far a result is from them.

import { evaluateOnImaginaryAxis } from "../../src/gf/evaluate.js";
import { range } from "../../src/linalg/arrays.js";
import * as C from "../../src/linalg/complex.js";
import { entry } from "../../src/linalg/dense/matrix.js";
import type { Executor } from "../../src/runtime/executor.js";
import { greenScales } from "../../src/solvers/accuracy.js";
import type { ImpurityResult } from "../../src/solvers/solve-impurity.js";
import type { ImpuritySolver } from "../../src/solvers/solver.js";

export type Outcome = Pick<ImpurityResult, "status" | "solution" | "z">;

export interface Known<Value = number> {
  readonly value: Value;
  /** Of the reference itself. */
  readonly error: number;
}

export interface KnownAnswer {
  /** Of each orbital. */
  readonly weights: readonly Known[];
  /** Of each orbital, with both spins. */
  readonly electrons: readonly Known[];
  /** Of the first orbital. */
  readonly doubleOccupancy?: Known;
  /** G_00 at ascending imaginary frequencies. */
  readonly green: readonly (Known<C.Complex> & { readonly omega: number })[];
}

export interface KnownProblem {
  readonly name: string;
  readonly source: string;
  solve(solver: ImpuritySolver, executor: Executor): Promise<Outcome>;
  answer(executor: Executor): KnownAnswer | Promise<KnownAnswer>;
}

/** Each is the largest over orbitals or frequencies. */
export interface Deviation {
  /** From the reference; relative, except for occupations. */
  readonly actual: number;
  /** The error that the solver states, in the same measure. */
  readonly stated: number;
  /** That of the reference. */
  readonly uncertain: number;
}

export interface Deviations {
  readonly weight: Deviation;
  readonly electrons: Deviation;
  readonly green: Deviation;
}

function largest(deviations: readonly Deviation[]): Deviation {
  const of = (name: keyof Deviation): number => Math.max(...deviations.map((each) => each[name]));
  return { actual: of("actual"), stated: of("stated"), uncertain: of("uncertain") };
}

export function deviationsOf({ solution, z }: Outcome, answer: KnownAnswer): Deviations {
  const { green, observables, errors } = solution;
  const orbitals = answer.electrons.length;
  const bothSpins = ({ occupations }: typeof observables, orbital: number): number =>
    occupations[orbital] + occupations[orbitals + orbital];
  const scales = greenScales(
    answer.green.map(({ value }) => ({ rows: 1, data: Float64Array.of(value.re, value.im) })),
  );
  const ofGreen = answer.green.map(({ omega, value, error }, point) => {
    const [ours, stated] = [green, errors.green].map(({ imaginary }) =>
      entry(evaluateOnImaginaryAxis(imaginary, omega)[0], 0, 0),
    );
    const [scale] = scales[point];
    return {
      actual: C.abs(C.subtract(ours, value)) / scale,
      stated: C.abs(stated) / scale,
      uncertain: error / scale,
    };
  });
  return {
    weight: largest(
      answer.weights.map(({ value, error }, orbital) => ({
        actual: Math.abs(z.values[orbital] - value) / (value || 1),
        stated: z.errors[orbital] / (value || 1),
        uncertain: error / (value || 1),
      })),
    ),
    electrons: largest(
      range(orbitals).map((orbital) => ({
        actual: Math.abs(bothSpins(observables, orbital) - answer.electrons[orbital].value),
        stated: bothSpins(errors.observables, orbital),
        uncertain: answer.electrons[orbital].error,
      })),
    ),
    green: largest(ofGreen),
  };
}

/** Whether the true error is within twice the stated one, as far as the reference can tell. */
export function isCovered({ actual, stated, uncertain }: Deviation): boolean {
  return actual <= 2 * Math.hypot(stated, uncertain);
}
