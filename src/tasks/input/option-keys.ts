// Input keys from the rules of the library's options, so that a limit is stated once.
import { z } from "zod";
import { BOOLEAN, type Domain, keyOf, type Rule, type Rules } from "../../runtime/options.js";
import { choice, positive, real } from "./schema.js";

type KeyOf<Name> = Name extends `${infer First}${infer Rest}`
  ? `${First extends Lowercase<First> ? First : `_${Lowercase<First>}`}${KeyOf<Rest>}`
  : Name;

type Key<Given> =
  Given extends Rule<infer Value, infer IsRequired>
    ? IsRequired extends true
      ? z.ZodType<Value>
      : z.ZodOptional<z.ZodType<Value>>
    : never;

export type Keys<Given extends Rules> = {
  [Name in keyof Given as Given[Name] extends Rule<never> ? never : KeyOf<Name>]: Key<Given[Name]>;
};

function schemaOf(domain: Domain): z.ZodType {
  if (domain === BOOLEAN) return z.boolean();
  if (domain.choices) return choice(...(domain.choices as string[]));
  const { min, above, max, below } = { ...domain, ...domain.inFile };
  const isBounded = max !== undefined || below !== undefined;
  const unbounded = above === 0 ? positive : real;
  let schema = domain.kind === "whole number" ? z.int() : isBounded ? z.number() : unbounded;
  if (min !== undefined) schema = schema.min(min);
  if (above !== undefined) schema = schema.gt(above);
  if (max !== undefined) schema = schema.max(max);
  return below === undefined ? schema : schema.lt(below);
}

/** The key of one option. Its choices, if any, are names. */
export function keyFor<Given extends Rule>(
  rule: Given,
  description = rule.description ?? "",
): Key<Given> {
  const { domain, isRequired, fileDefault } = rule;
  const schema = schemaOf(domain);
  const omittable = fileDefault === undefined ? schema.optional() : schema.default(fileDefault);
  return (isRequired ? schema : omittable).describe(description) as Key<Given>;
}

/** The keys of all options but those of the domain `ANY`, which a file cannot give. */
export function keysFor<Given extends Rules>(rules: Given): Keys<Given> {
  const inFile = Object.entries(rules).filter(([, { domain }]) => domain.kind !== "any");
  return Object.fromEntries(
    inFile.map(([name, rule]) => [keyOf(name), keyFor(rule)]),
  ) as Keys<Given>;
}

type CamelCase<Name> = Name extends `${infer Head}_${infer Tail}`
  ? `${Head}${Capitalize<CamelCase<Tail>>}`
  : Name;

export type Options<Table> = { [Key in keyof Table as CamelCase<Key>]: Table[Key] };

/** The keys of a table under the names that the library uses: `bath_sites` is `bathSites`. */
export function optionsOf<Table extends object>(keys: Table): Options<Table> {
  const entries = Object.entries(keys).map(([key, value]) => [
    key.replace(/_(.)/g, (_, letter) => letter.toUpperCase()),
    value,
  ]);
  return Object.fromEntries(entries);
}
