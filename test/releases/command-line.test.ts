import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { commandLineOf, grammarOf, REPOSITORY, recordedReleases } from "../support/releases.js";
import { scratchFolder } from "../support/scratch.js";
import { UNSTATED_LIMITS } from "./corrections.js";

const forkdmft = commandLineOf(REPOSITORY, scratchFolder().folder);

/** The least and the most that a schema allows of a number, or of the length of a list or text. */
function limitsOf(schema) {
  const least = schema.minimum ?? schema.exclusiveMinimum ?? schema.minItems ?? schema.minLength;
  const most = schema.maximum ?? schema.exclusiveMaximum ?? schema.maxItems ?? schema.maxLength;
  return [least ?? -Infinity, most ?? Infinity];
}

function isNarrower(then, now, path) {
  const [, enforced] = Object.entries(UNSTATED_LIMITS).find(([key]) => path.endsWith(key)) ?? [];
  const [least, most] = enforced ?? limitsOf(then);
  const [lower, upper] = limitsOf(now);
  const losesAnEnd =
    (now.exclusiveMinimum === least && then.exclusiveMinimum === undefined) ||
    (now.exclusiveMaximum === most && then.exclusiveMaximum === undefined);
  return lower > least || upper < most || losesAnEnd;
}

function alternatives(schema) {
  const { anyOf, oneOf, type } = schema;
  if (anyOf ?? oneOf) return (anyOf ?? oneOf).flatMap(alternatives);
  return Array.isArray(type) ? type.map((one) => ({ ...schema, type: one })) : [schema];
}

const choicesOf = (schema) =>
  schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);

/** Where the JSON Schema `now` refuses what `then` accepted. */
function narrowings(then, now, path) {
  if (now === undefined) return [`${path} is gone`];
  // A table of several kinds is told by its `name`, and a whole input by its `task`.
  const kindOf = ({ properties = {} }) => choicesOf(properties.name ?? properties.task ?? {});
  return alternatives(then).flatMap((old) => {
    const [kind] = kindOf(old) ?? [];
    const place = kind ? `${path}(${kind})` : path;
    const tries = alternatives(now)
      .filter((candidate) => !kind || (kindOf(candidate)?.includes(kind) ?? true))
      .map((candidate) => narrowingsOfOne(old, candidate, place));
    return tries.sort((a, b) => a.length - b.length)[0] ?? [`${place} is gone`];
  });
}

function narrowingsOfOne(then, now, path) {
  const isWider = now.type === undefined || (then.type === "integer" && now.type === "number");
  if (then.type !== now.type && !isWider) return [`${path} is no longer of type ${then.type}`];
  const choices = choicesOf(now);
  const lost = choices ? (choicesOf(then) ?? ["any"]).filter((one) => !choices.includes(one)) : [];
  const required = (now.required ?? []).filter((key) => !then.required?.includes(key));
  const itemAt = (at) => (Array.isArray(now.items) ? now.items[at] : (now.items ?? {}));
  return [
    ...(isNarrower(then, now, path) ? [`${path} has tighter limits`] : []),
    ...lost.map((choice) => `${path} has lost the choice ${choice}`),
    ...required.map((key) => `${path}.${key} is now required`),
    ...Object.entries(then.properties ?? {}).flatMap(([key, inner]) =>
      narrowings(inner, now.properties?.[key], `${path}.${key}`),
    ),
    ...[then.items ?? []].flat().flatMap((item, at) => narrowings(item, itemAt(at), `${path}[]`)),
  ];
}

describe.each(recordedReleases())("the command line of $commit", (release) => {
  test("every command and flag is there, with its type", () => {
    const today = grammarOf(forkdmft);
    for (const [command, { positionals, flags }] of Object.entries(release.grammar)) {
      expect(today[command]?.flags, command).toMatchObject(flags);
      const required = (list) => list.filter((word) => word.startsWith("<")).length;
      const now = today[command].positionals;
      expect(now.length, command).toBeGreaterThanOrEqual(positionals.length);
      expect(required(now), command).toBeLessThanOrEqual(required(positionals));
    }
  });

  test("init offers every example", () => {
    const offered = forkdmft("init")
      .stdout.match(/^ *[\w-]+/gm)
      .map((name) => name.trim());
    expect(offered).toEqual(expect.arrayContaining(Object.keys(release.examples)));
  });

  test("every input key accepts what it accepted", () => {
    const released = JSON.parse(readFileSync(join(release.folder, "input-keys.json"), "utf8"));
    const today = JSON.parse(forkdmft("schema").stdout);
    expect(narrowings({ anyOf: Object.values(released) }, today, "input")).toEqual([]);
  });
});
