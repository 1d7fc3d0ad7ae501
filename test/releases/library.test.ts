import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compile, REPOSITORY, recordedReleases, runProgram } from "../support/releases.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();
const TYPE_BREAKS = readFileSync(new URL("type-breaks.ts", import.meta.url), "utf8");
const HEADER = `import type { TypeBreaks, ValueBreaks } from "./type-breaks.js";
type None<Breaks extends never> = Breaks;`;

/** A module that compiles if no export has a break. The compiler's errors name each one. */
function comparison({ values, classes, types }) {
  const pairs = classes.map((name) => `[Old.${name}, New.${name}]`);
  const breaks = [
    ...values.map((name) => [name, `ValueBreaks<typeof Old.${name}, typeof New.${name}, Classes>`]),
    ...types.map((name) => [name, `TypeBreaks<Old.${name}, New.${name}, Classes>`]),
  ];
  return `${HEADER}
import type * as Old from "released/index.js";
import type * as New from "forkdmft";
type Classes = ${pairs.join(" | ")};
${breaks.map(([name, type]) => `type Of_${name} = None<\`${name}\${${type}}\`>;`).join("\n")}`;
}

describe.each(recordedReleases())("the library of $commit", (release) => {
  test("every export can be used as it could then", () => {
    const files = {
      "library.d.ts": readFileSync(join(release.folder, "library.d.ts"), "utf8"),
      "type-breaks.ts": TYPE_BREAKS,
      "comparison.ts": comparison(release),
    };
    expect(compile(scratch.path(`types-${release.commit}`), REPOSITORY, files)).toBe("");
  });

  test("its program compiles, and prints what it printed", () => {
    const prints = runProgram(scratch.path(release.commit), REPOSITORY, release.folder);
    // The self-consistent figures have the loop's tolerance, and the error of a fitted bath.
    const near = (name) => (value) => expect.closeTo(value, name === "dmft" ? 3 : 6);
    const expected = Object.entries<number[]>(release.programPrints).map(([name, values]) => [
      name,
      values.map(near(name)),
    ]);
    expect(prints).toEqual(Object.fromEntries(expected));
  });
});

const ADDITIONS = [
  ["() => { a: 1 }", "() => { a: 1; status: string }"],
  ["() => { a?: 1 }", "() => { a: 1 }"],
  ["() => void", "() => number"],
  ["() => 'a' | 'b'", "() => 'a' | 'b' | 'c'"],
  ["() => { k: 'a'; n: 1 }", "() => { k: 'a'; n: 1 } | { k: 'b'; n: 1 }"],
  ["(o: { a: 1 }) => 1", "(o: { a?: 1; b?: 1 }, more?: 1) => 1"],
  ["(a: number[]) => 1", "(a: ArrayLike<number> | string) => 1"],
  ["(s: { f(c: { a: 1 }): 1 }) => 1", "(s: { f(c: { a: 1; b: 1 }, d: 1): 1; g?(): 1 }) => 1"],
];
const BREAKS = [
  ["() => Promise<{ a: 1; b?: 1 }[]>", "() => Promise<{ a: 1 }[]>"],
  ["() => { a: 1 }", "() => { a?: 1 }"],
  ["() => { a: number }", "() => { a: number | string }"],
  ["() => { [k: string]: number } & { a: 1 }", "() => { [k: string]: number }"],
  ["() => { k: 'a'; n: 1 }", "() => { k: 'a'; n: 1 } | { k: 'b' }"],
  ["() => Generator<{ a: 1 }>", "() => Generator<{ b: 1 }>"],
  ["() => 1", "() => Promise<1>"],
  ["() => number[]", "() => readonly number[]"],
  ["(o?: { a?: 1; b?: 1 }) => 1", "(o?: { a?: 1 }) => 1"],
  ["(o: { a?: 1 }) => 1", "(o: { a: 1 }) => 1"],
  ["(a: 1, b?: 1) => 1", "(a: 1) => 1"],
  ["(a: 1) => 1", "(a: 1, b: 1) => 1"],
  ["(...a: (1 | 2)[]) => 1", "(...a: 1[]) => 1"],
  ["() => { f(a: 'x' | 'y'): 1 }", "() => { f(a: 'x'): 1 }"],
  ["(s: { f(): 1 }) => 1", "(s: { f(): 1; g(): 1 }) => 1"],
  ["(s: { f(): { a: 1 } }) => 1", "(s: { f(): { a: 1; status: 1 } }) => 1"],
  ["(s: { f(c: { a: 1 }): 1 }) => 1", "(s: { f(c: { b: 1 }): 1 }) => 1"],
  ["new (a: 1) => { f(): 1 }", "new (a: 2) => { f(): 1 }"],
  ["new (a: 1) => { f(): 1 }", "new (a: 1) => { g(): 1 }"],
];

test("the comparison of types allows additions, and finds breaks", () => {
  const line = ([before, after], at) =>
    `type T${at} = None<ValueBreaks<${before}, ${after}, never>>;`;
  const lines = [...ADDITIONS, ...BREAKS].map(line);
  const files = { "type-breaks.ts": TYPE_BREAKS, "cases.ts": [...lines, HEADER].join("\n") };
  const errors = compile(scratch.path("cases"), REPOSITORY, files);
  const failing = lines.filter((_, at) => errors.includes(`cases.ts(${at + 1},`));
  expect(failing).toEqual(lines.slice(ADDITIONS.length));
  expect(new Set(errors.match(/error TS\d+/g))).toEqual(new Set(["error TS2344"]));
});
