import { distance } from "fastest-levenshtein";
import type { z } from "zod";
import { InputError } from "../../runtime/errors.js";
import { shown, suggestName } from "../../runtime/options.js";
import { type InputKey, keysOf } from "./keys.js";
import { isTable, type RawTable } from "./schema.js";

type Issue = z.core.$ZodIssue;

function dotted(path: readonly PropertyKey[]): string {
  const parts = path.map((part) => (typeof part === "number" ? `[${part}]` : `.${String(part)}`));
  return parts.join("").slice(1);
}

/** "leads[0].cell" as the reference lists it: "leads.cell". */
function unindexed(path: string): string {
  return path.replace(/\[\d+\]/g, "");
}

function unknownKey(path: string, keys: readonly InputKey[]): InputError {
  const lastPart = (key: string): string => key.slice(key.lastIndexOf(".") + 1).toLowerCase();
  const tableOf = (key: string): string => unindexed(key.slice(0, key.lastIndexOf(".") + 1));
  const variants = keys.flatMap((key) => (key.path === path && key.variant) || []);
  if (variants.length > 0) {
    const remedy = `Remove it, or set ${tableOf(path)}name to ${variants.join(" or ")}`;
    return new InputError(path, `this key does not apply with this ${tableOf(path)}name`, remedy);
  }
  const twin = keys.find((key) => key.path.toLowerCase() === path.toLowerCase());
  if (twin) return new InputError(path, `this gives ${twin.path} a second time`, "Remove one");
  // A key of another table must be spelled almost right to beat one of the same table.
  const cost = (key: InputKey): number => {
    const edits = distance(lastPart(path).slice(0, 80), lastPart(key.path));
    return tableOf(key.path) === tableOf(path) ? edits : 4 * edits + 1.5;
  };
  const nearest = keys.reduce((best, key) => (cost(key) < cost(best) ? key : best));
  return new InputError(path, "unknown key", `The nearest known key is ${nearest.path}`);
}

function missingKey(path: string, keys: readonly InputKey[]): InputError {
  const key = keys.find((known) => known.path === unindexed(path));
  if (key?.type === "table") {
    const remedy = `Add [${path}]; \`forkdmft init\` has examples`;
    return new InputError(path, "this table is missing", remedy);
  }
  return new InputError(path, "this key is missing", `Add it (${key?.type}). ${key?.description}`);
}

const TYPE_NAMES: Record<string, string> = {
  number: "a finite number, without quotes",
  int: "a whole number",
  string: "text in quotes",
  boolean: "true or false",
  array: "a list in square brackets",
  tuple: "a list in square brackets",
  object: "a table",
};

function remedyFor(issue: Issue): string {
  switch (issue.code) {
    case "invalid_type":
      return `Give ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    case "invalid_value":
      return suggestName(issue.input, issue.values.map(String));
    case "too_small":
    case "too_big": {
      const [strict, inclusive, limit] =
        issue.code === "too_small"
          ? ["more than", "at least", issue.minimum]
          : ["less than", "at most", issue.maximum];
      const unit = { array: " entries", string: " characters" }[issue.origin as string] ?? "";
      return `Give ${issue.inclusive === false ? strict : inclusive} ${limit}${unit}`;
    }
    default:
      return `Give ${issue.message}`;
  }
}

function explain(issue: Issue, keys: readonly InputKey[]): InputError {
  if (issue.code === "unrecognized_keys") {
    return unknownKey(dotted([...issue.path, issue.keys[0]]), keys);
  }
  const path = dotted(issue.path);
  const isVariant = issue.code === "invalid_union" && issue.discriminator !== undefined;
  const given = isVariant ? (issue.input as RawTable).name : issue.input;
  if (given === undefined && !path.endsWith("]")) return missingKey(path, keys);
  const variants = [...new Set(keys.flatMap((key) => key.variant ?? []))];
  const remedy = isVariant ? suggestName(given, variants) : remedyFor(issue);
  return new InputError(path, given === undefined ? "is missing" : `is ${shown(given)}`, remedy);
}

/** The input with its defaults, or an `InputError` for its first fault. */
export function validate<Input>(schema: z.ZodType<Input>, raw: RawTable): Input {
  const result = schema.safeParse(raw, { reportInput: true });
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelled key also leaves the right one missing; the misspelling is the better clue.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  throw explain(issue, keysOf(schema));
}

/** The dotted keys of `raw` that validation dropped. */
export function droppedKeys(raw: unknown, validated: unknown, prefix = ""): string[] {
  if (!isTable(raw) || !isTable(validated)) return [];
  return Object.entries(raw).flatMap(([key, value]) => {
    const kept = Object.keys(validated).find(
      (name) => name.toLowerCase() === key.trim().toLowerCase(),
    );
    return kept ? droppedKeys(value, validated[kept], `${prefix}${kept}.`) : [prefix + key];
  });
}

/** The one key out of `keys` that a table gives. */
export function exactlyOne<Key extends string>(
  tableName: string,
  values: { readonly [key in NoInfer<Key>]?: unknown },
  keys: readonly Key[],
): Key {
  const given = keys.filter((key) => values[key] !== undefined);
  if (given.length === 1) return given[0];
  const paths = (names: readonly Key[]): string[] => names.map((key) => `${tableName}.${key}`);
  const remedy = `Give exactly one of ${paths(keys).join(", ")}`;
  if (given.length === 0) throw new InputError(tableName, "a key is missing", remedy);
  throw new InputError(paths(given)[0], `it excludes ${paths(given)[1]}`, remedy);
}

/** Refuses keys that would silently have no effect. */
export function refuseKeys<Table extends object>(
  tableName: string,
  values: Table,
  keys: readonly (keyof Table & string)[],
  reason: string,
): void {
  const key = keys.find((name) => values[name] !== undefined);
  if (key) throw new InputError(`${tableName}.${key}`, `it has no meaning ${reason}`, "Remove it");
}

/** The value of a key that the schema allows to be left out, but the rest of the input does not. */
export function need<Value>(
  value: Value | undefined,
  key: string,
  remedy = "This method or system needs it",
): Value {
  if (value !== undefined) return value;
  throw new InputError(key, "this key is missing", remedy);
}
