// Pieces of input that the tasks of transport and dynamics share.
import { z } from "zod";
import type { Formula } from "../../../models/formula.js";
import { InputError } from "../../../runtime/errors.js";
import { count, table } from "../../input/schema.js";
import type { Plan } from "../../task.js";

export const formula = z.union([z.number(), z.string()], "a number, or a formula in quotes");
export type FormulaInput = z.output<typeof formula>;

export const pair = z.array(z.number()).length(2);

const MAX_POINTS = 100_000;
const SCAN = "a list of numbers, or { from = …, to = …, points = … }";

/** Values in a list, or evenly spaced ones with both ends included. */
export const scan = z.union(
  [
    z.array(z.number()).min(1).max(MAX_POINTS),
    table({ from: z.number(), to: z.number(), points: count(MAX_POINTS, 2) }),
  ],
  SCAN,
);

export function scanValues(input: z.output<typeof scan>): number[] {
  if (Array.isArray(input)) return input;
  const { from, to, points } = input;
  return Array.from({ length: points }, (_, index) => from + ((to - from) * index) / (points - 1));
}

type Scope = [location: string, variables: readonly string[], constants?: Record<string, number>];

/** The function that a key gives. Only text loads the parser. */
export function functionOf(input: FormulaInput, ...scope: Scope): Promise<Formula>;
export function functionOf(
  input: FormulaInput | undefined,
  ...scope: Scope
): Promise<Formula | undefined>;
export async function functionOf(
  input: FormulaInput | undefined,
  ...[location, variables, constants]: Scope
): Promise<Formula | undefined> {
  if (typeof input !== "string") return input === undefined ? undefined : () => input;
  const { compileFormula } = await import("../../../models/formula.js");
  return compileFormula(input, { location, variables, constants });
}

/** `Plan.physics` for nested tables and lists: each value under its dotted key. */
export function flattened(values: object, prefix = ""): Plan["physics"] {
  const entries = Object.entries(values).flatMap(([key, value]) => {
    if (value === undefined) return [];
    const isNested = typeof value === "object";
    return isNested
      ? Object.entries(flattened(value, `${prefix}${key}.`))
      : [[prefix + key, value]];
  });
  return Object.fromEntries(entries);
}

/** A table in which these keys, which the schema cannot demand of every input, are present. */
export function required<Table extends object, Key extends keyof Table & string>(
  tableName: string,
  values: Table,
  keys: readonly Key[],
): Table & { [key in Key]-?: NonNullable<Table[key]> } {
  const missing = keys.find((key) => values[key] === undefined);
  if (!missing) return values as never;
  const location = tableName ? `${tableName}.${missing}` : missing;
  throw new InputError(location, "this is missing", `This input needs ${keys.join(", ")}`);
}

/** Refuses keys or tables of the top level that would silently have no effect. */
export function refuseTables<Input extends object>(
  input: Input,
  keys: readonly (keyof Input & string)[],
  reason: string,
): void {
  const key = keys.find((name) => input[name] !== undefined);
  if (key) throw new InputError(key, `it has no meaning ${reason}`, "Remove it");
}
