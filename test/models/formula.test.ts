import { describe, expect, it } from "vitest";
import { compileFormula, quantityIn } from "../../src/models/formula.js";
import { InputError } from "../../src/runtime/errors.js";

const options = { location: "system.potential", variables: ["x", "y"], constants: { L: 4 } };

describe("formulas", { timeout: 60_000 }, () => {
  it.each([
    ["2 x^2 - y/L", 17.5],
    ["-x**2", -9],
    ["cos(pi * x) + max(x, y, 7)", 6],
    ["1 < y < x ? sqrt(L) : 0", 2],
    ["(x > 5 or y == 2) * mod(-1, L)", 3],
    ["step(x - 3) +\n  sech(0)", 1.5],
  ])("evaluates %s", async (text, expected) => {
    expect((await compileFormula(text, options))(3, 2)).toBeCloseTo(expected, 14);
  });

  it.each([
    ["", /0 characters/],
    ["2 * (x", /cannot be read/],
    ["z + 1", /"z" is unknown.*x, y, pi, e, L/],
    ["constructor", /unknown/],
    ["evaluate(1)", /not a known function/],
    ["sin(x, y)", /given 2 arguments/],
    ["x = 1", /not a mathematical/],
    ["x.name", /not a mathematical/],
    ['"text"', /not a mathematical/],
    ["[1, 2]", /not a mathematical/],
  ])("refuses %s", async (text, message) => {
    await expect(compileFormula(text, options)).rejects.toThrow(message);
  });

  it("names the point where a value is not finite", async () => {
    const formula = await compileFormula("log(x)", options);
    expect(() => formula(-1, 0)).toThrow(/system.potential: .*NaN at x = -1, y = 0/);
  });

  it("converts quantities", async () => {
    expect(await quantityIn("eV", "25 meV", "bias")).toBeCloseTo(0.025, 15);
    expect(await quantityIn("nm^-3", "1e17 cm^-3", "doping")).toBeCloseTo(1e-4, 15);
    expect(await quantityIn("ps", 2, "time")).toBe(2);
    for (const text of ["3 m", "3", "3 apples", "sin(1) eV"]) {
      await expect(quantityIn("eV", text, "bias")).rejects.toThrow(InputError);
    }
  });
});
