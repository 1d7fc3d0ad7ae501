// How a build is observed from outside. `npm run pin-release` records what these functions give for
// a release, and the tests compare with what they give today. Plain JavaScript, for both to load.
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { brotliDecompressSync } from "node:zlib";
import h5wasm from "h5wasm/node";

export const REPOSITORY = fileURLToPath(new URL("../..", import.meta.url));
export const COMPUTE = { threads: 1, backend: "wasm" };
const SAMPLED_ROWS = 5;

const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

export const releaseFolder = (commit) => join(REPOSITORY, "test/releases", commit);

/** The oldest first. */
export function recordedReleases() {
  return readdirSync(releaseFolder(""))
    .map(releaseFolder)
    .filter((folder) => existsSync(join(folder, "record.json")))
    .map((folder) => ({ ...readJson(folder, "record.json"), folder }))
    .sort((a, b) => a.time - b.time);
}

/** The names that the refusal of an unknown one offers. */
export function choicesIn(message) {
  const [, list] = /(?:choices are|one of:?) (\w+(?:, \w+)*)/.exec(message) ?? [];
  if (list === undefined) throw new Error(`No choices are offered in: ${message}`);
  return list.split(", ");
}

// The library

export function importLibrary(checkout) {
  const entry = readJson(checkout, "package.json").exports["."].default;
  return import(pathToFileURL(join(checkout, entry)).href);
}

/** Compiles `files` in a new project that has `checkout` installed, and gives the errors. */
export function compile(project, checkout, files, skipLibCheck = true) {
  mkdirSync(join(project, "node_modules"), { recursive: true });
  symlinkSync(checkout, join(project, "node_modules/forkdmft"));
  symlinkSync(join(REPOSITORY, "node_modules/@types"), join(project, "node_modules/@types"));
  const compilerOptions = {
    target: "es2023",
    module: "nodenext",
    lib: ["es2023"],
    types: ["node"],
    strict: true,
    noErrorTruncation: true,
    skipLibCheck,
  };
  const all = {
    ...files,
    "package.json": JSON.stringify({ type: "module" }),
    "tsconfig.json": JSON.stringify({ compilerOptions, files: Object.keys(files) }),
  };
  for (const [name, text] of Object.entries(all)) writeFileSync(join(project, name), text);
  const tsc = join(REPOSITORY, "node_modules/typescript/bin/tsc");
  const done = spawnSync(process.execPath, [tsc], { cwd: project, encoding: "utf8" });
  return done.status === 0 ? "" : `tsc failed:\n${done.stdout}${done.stderr}`;
}

/** Compiles and runs a release's program.ts, which prints lists of numbers by name. */
export function runProgram(project, checkout, folder) {
  const program = readFileSync(join(folder, "program.ts"), "utf8");
  const faults = compile(project, checkout, { "program.ts": program });
  if (faults) throw new Error(faults);
  const options = { cwd: project, encoding: "utf8" };
  return JSON.parse(execFileSync(process.execPath, ["program.js"], options));
}

// Tables and archives

/**
 * The length, the largest size, a few evenly spaced values, and two means that every value enters;
 * the weights cos(row) also notice a change of order. A value that is not finite is only counted.
 */
function digestOf(values) {
  const finite = Array.from(values).filter(Number.isFinite);
  const count = Math.min(SAMPLED_ROWS, finite.length);
  const samples = Array.from(
    { length: count },
    (_, at) => finite[Math.floor(((at + 0.5) * finite.length) / count)],
  );
  const mean = (weight) =>
    finite.reduce((sum, value, row) => sum + weight(row) * value, 0) / (finite.length || 1);
  const largest = finite.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const figures = [largest, ...samples, mean(() => 1), mean(Math.cos)];
  return {
    rows: values.length,
    finite: finite.length,
    figures: figures.map((figure) => Number(figure.toPrecision(12))),
  };
}

export function digestOfTable({ columns }) {
  return columns.map(({ name, values }) => ({ name, ...digestOf(values) }));
}

/** Writes an archive of the release, and its input, into `target` under their own names. */
export function unpack(folder, name, target) {
  const [input, archive] = [join(target, `${name}.toml`), join(target, `${name}.h5`)];
  cpSync(join(folder, "inputs"), target, { recursive: true, force: false });
  const packed = readFileSync(join(folder, "archives", `${name}.h5.br`));
  writeFileSync(archive, brotliDecompressSync(packed));
  return { input, archive };
}

export function unpackAll(folder, target) {
  const names = readdirSync(join(folder, "archives")).map((file) => file.replace(".h5.br", ""));
  for (const name of names) unpack(folder, name, target);
  return names;
}

/** Reads every group, dataset and attribute, and gives a hash of each by its path. */
export async function hdf5Contents(path) {
  await h5wasm.ready;
  const contents = new Map();
  const bytesOf = (value) => (ArrayBuffer.isView(value) ? value : String(value));
  function visit(node, name) {
    const hash = createHash("sha1");
    for (const [key, { value }] of Object.entries(node.attrs)) hash.update(`${key}=${value}`);
    if (node instanceof h5wasm.Group) {
      for (const key of node.keys()) visit(node.get(key), `${name}/${key}`);
    } else hash.update(`${node.shape}`).update(bytesOf(node.value));
    contents.set(name, hash.digest("hex"));
  }
  const file = new h5wasm.File(path, "r");
  try {
    visit(file, "");
  } finally {
    file.close();
  }
  return contents;
}

/** By path, a digest of the blocks of each function that the library finds in an archive. */
export async function storedFunctions(library, archive) {
  const functions = {};
  for (const path of await library.listTriqsFunctions(archive)) {
    const { blocks } = library.triqsToGf(await library.readTriqsFunction(archive, path));
    const values = blocks.flatMap(({ data }) => Array.from(data));
    functions[path] = digestOfTable({ columns: [{ name: "data", values }] });
  }
  return functions;
}

/** Runs an input again into its archive. A loop that the input cut short may go on to its end. */
export async function resume({ runInput }, input, archive) {
  const text = readFileSync(input, "utf8");
  // Monte Carlo runs of this length never converge.
  const limit = text.includes('"cthyb"') ? 2 : 30;
  const set = text.includes("max_iterations") ? [`dmft.max_iterations=${limit}`] : [];
  let after;
  let firstCycle;
  const hooks = {
    onStart: (preview) => {
      after = preview.resumedIterations;
    },
    onIteration: (summary) => {
      firstCycle ??= summary.iterations;
    },
  };
  const result = await runInput(input, { ...COMPUTE, archive, set }, hooks);
  const { converged, occupations, errors } = result;
  return { after, firstCycle, converged, occupations, errors: errors?.occupations };
}

// The command line

/** A function that runs the words of a line as arguments; single quotes keep spaces. */
export function commandLineOf(checkout, cwd) {
  const main = join(checkout, readJson(checkout, "package.json").bin.forkdmft);
  return (line) => {
    const args = line.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ""));
    const options = { cwd, encoding: "utf8", maxBuffer: 2 ** 28 };
    return spawnSync(process.execPath, [main, ...args], options);
  };
}

/** By command, its positional arguments and the type of each flag, as --help shows them. */
export function grammarOf(forkdmft) {
  const usages = forkdmft("--help").stdout.matchAll(/^ {2}forkdmft (\S+)((?: [<[]\S+)*)/gm);
  const grammar = {};
  for (const [, command, positionals] of usages) {
    const help = command === "completion" ? "" : forkdmft(`${command} --help`).stdout;
    const options = help.matchAll(
      /^ +(?:(-\w), )?(--[\w-]+)[\s\S]*?\[(boolean|string|number|array)\]/gm,
    );
    const flags = [...options].flatMap(([, short, long, type]) =>
      [long, short].filter(Boolean).map((flag) => [flag, type]),
    );
    grammar[command] = {
      positionals: positionals.match(/\S+/g) ?? [],
      flags: Object.fromEntries(flags),
    };
  }
  return grammar;
}

export function commandLines(folder) {
  const lines = readFileSync(join(folder, "commands.txt"), "utf8").split("\n");
  return lines.filter((line) => line !== "" && !line.startsWith("#"));
}

/** The digest of what `export` printed. Its last comment names the columns. */
export function digestOfPrinted(text) {
  const lines = text.trimEnd().split("\n");
  const header = lines.findLast((line) => line.startsWith("#"));
  const rows = lines.filter((line) => !line.startsWith("#")).map((row) => row.trim().split(/ +/));
  const columns = header
    .slice(2)
    .split("  ")
    .map((name, at) => ({ name, values: rows.map((row) => Number(row[at])) }));
  return digestOfTable({ columns });
}

/** What a script that calls the command relies on. */
export function outcomeOf(line, { status, stdout }) {
  return {
    status,
    table: line.startsWith("export") && stdout !== "" ? digestOfPrinted(stdout) : undefined,
    fields: line.includes("--json") ? Object.keys(JSON.parse(stdout)) : undefined,
  };
}
