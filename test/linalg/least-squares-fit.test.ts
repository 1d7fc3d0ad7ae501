import { expect, test } from "vitest";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import { levenbergMarquardt } from "../../src/linalg/least-squares-fit.js";
import { NumericalError } from "../../src/runtime/errors.js";

const rosenbrock = ([x, y]) => ({
  residuals: Float64Array.of(10 * (y - x * x), 1 - x),
  jacobian: fromRows([
    [-20 * x, 10],
    [-1, 0],
  ]),
});

test("finds the minimum of Rosenbrock's valley", () => {
  const fit = levenbergMarquardt({ start: Float64Array.of(-1.2, 1), evaluate: rosenbrock });
  expect(fit.converged).toBe(true);
  for (const value of fit.parameters) expect(value).toBeCloseTo(1, 10);
});

test("says when it ran out of iterations", () => {
  const start = Float64Array.of(-1.2, 1);
  const fit = levenbergMarquardt({ start, evaluate: rosenbrock, maxIterations: 2 });
  expect(fit).toMatchObject({ converged: false, iterations: 2 });
  expect([...start]).toEqual([-1.2, 1]);
});

test("recovers two decay rates without a Jacobian", () => {
  const times = Float64Array.from({ length: 40 }, (_, index) => index / 8);
  const model = ([a, k, b, q], t) => a * Math.exp(-k * t) + b * Math.exp(-q * t);
  const truth = [2, 0.3, -1, 2.5];
  const fit = levenbergMarquardt({
    start: Float64Array.of(1, 0.1, -0.5, 1),
    evaluate: (guess) => ({ residuals: times.map((t) => model(guess, t) - model(truth, t)) }),
  });
  for (const [index, value] of truth.entries()) expect(fit.parameters[index]).toBeCloseTo(value, 8);
});

test("leaves a residual at its least-squares value, with redundant and idle parameters", () => {
  const fit = levenbergMarquardt({
    start: Float64Array.of(0, 0, 7),
    evaluate: ([a, b]) => ({ residuals: Float64Array.of(a + b - 1, a + b - 3) }),
  });
  expect(fit.converged).toBe(true);
  expect(fit.cost).toBeCloseTo(2, 10);
  expect(fit.parameters[2]).toBe(7);
});

test("refuses a start that is not finite", () => {
  const evaluate = () => ({ residuals: Float64Array.of(Number.NaN) });
  expect(() => levenbergMarquardt({ start: Float64Array.of(0), evaluate })).toThrow(NumericalError);
});
