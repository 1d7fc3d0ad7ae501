import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  ANY,
  BOOLEAN,
  COUNT,
  checkOptions,
  checkValue,
  countUpTo,
  FINITE,
  numberIn,
  oneOf,
  optional,
  POSITIVE,
  required,
  unknownOptions,
  wholeNumber,
} from "../../src/runtime/options.js";
import { keysFor } from "../../src/tasks/input/option-keys.js";
import { table } from "../../src/tasks/input/schema.js";
import { validate } from "../../src/tasks/input/validate.js";

const RULES = {
  beta: required(POSITIVE),
  bathSites: optional(wholeNumber(3, 20)),
  weight: optional(numberIn({ min: 0, below: 1 })),
  method: optional(oneOf(["tdvp", "tebd"])),
  worm: optional(BOOLEAN),
  onSweep: optional(ANY),
};

function passes(check) {
  try {
    check();
    return true;
  } catch (error) {
    expect(error.name).toBe("InputError");
    return false;
  }
}

describe("rules of options", () => {
  it.each([
    [POSITIVE, 0, "x: is 0. Give a positive number."],
    [POSITIVE, Infinity, "x: is Infinity. Give a positive number."],
    [POSITIVE, "1", 'x: is "1". Give a positive number.'],
    [POSITIVE, undefined, "x: is missing. Give a positive number."],
    [FINITE, Number.NaN, "x: is NaN. Give a finite number."],
    [COUNT, 1.5, "x: is 1.5. Give a whole number of at least 1."],
    [wholeNumber(2, 4), 5, "x: is 5. Give a whole number from 2 to 4."],
    [numberIn({ above: 0, max: 1 }), 2, "x: is 2. Give a positive number of at most 1."],
    [numberIn({ min: 0, below: 1 }), 1, "x: is 1. Give a number of at least 0 and below 1."],
    [oneOf(["fit", "comb"]), "cmb", 'x: is "cmb". The nearest is comb; the choices are fit, comb.'],
  ])("name the key, the value and a remedy (%#)", (domain, value, message) => {
    expect(() => checkValue("x", value, domain)).toThrow(message);
  });

  it("name an option as in the input file, given its table", () => {
    const options = { beta: 1, bathSites: 2 };
    expect(() => checkOptions(options, RULES)).toThrow(/^bathSites: is 2/);
    expect(() => checkOptions(options, RULES, "solver")).toThrow(/^solver.bath_sites: is 2/);
  });

  it("find the nearest name to an unknown option", () => {
    const faults = unknownOptions({ beta: 1, bathSite: 3 }, RULES);
    expect(faults.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^bathSite: .*nearest is bathSites/),
    ]);
  });

  it("accept the same values in the library and in a file", () => {
    const schema = table(keysFor(RULES));
    const name = fc.constantFrom("beta", "bathSites", "weight", "method", "worm");
    const value = fc.constantFrom(
      -1,
      0,
      0.5,
      1,
      2,
      3,
      3.5,
      20,
      21,
      NaN,
      Infinity,
      "tdvp",
      "3",
      true,
    );
    const agree = fc.property(name, value, (name, value) => {
      const key = name === "bathSites" ? "bath_sites" : name;
      expect(passes(() => validate(schema, { beta: 1, [key]: value }))).toBe(
        passes(() => checkOptions({ beta: 1, [name]: value }, RULES)),
      );
    });
    fc.assert(agree, { seed: 1, numRuns: 400 });
  });

  it("cap a count in a file alone", () => {
    const rules = { samples: optional(countUpTo(10)) };
    expect(() => checkOptions({ samples: 11 }, rules)).not.toThrow();
    expect(() => validate(table(keysFor(rules)), { samples: 11 })).toThrow("Give at most 10");
  });
});
