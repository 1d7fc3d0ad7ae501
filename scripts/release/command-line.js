// The commands, flags, examples, plots and input keys of a release, as its command line shows them.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, parse } from "node:path";
import {
  choicesIn,
  commandLineOf,
  commandLines,
  grammarOf,
  outcomeOf,
  unpackAll,
} from "../../test/support/releases.js";

/** Only its use shows that a flag and its choices still work. */
function requireEveryFlagUsed(grammar, lines) {
  for (const [command, { flags }] of Object.entries(grammar)) {
    const words = lines.filter((line) => line.split(" ")[0] === command).join(" ");
    const unused = Object.keys(flags).filter(
      (flag) => !/^(-h|--help|--version)$/.test(flag) && !words.split(" ").includes(flag),
    );
    if (words === "" || unused.length > 0) {
      throw new Error(`commands.txt needs a line with: ${command} ${unused.join(" ")}`);
    }
  }
}

/** The schema of each task, without its prose. */
function inputSchemas(forkdmft) {
  const isProse = (key, value) => key === "description" && typeof value === "string";
  const { anyOf } = JSON.parse(forkdmft("schema").stdout, (key, value) =>
    isProse(key, value) ? undefined : value,
  );
  return Object.fromEntries(anyOf.map((schema) => [schema.properties.task.enum[0], schema]));
}

function exampleTexts(checkout) {
  const folder = join(checkout, "examples");
  const files = readdirSync(folder).filter((file) => file.endsWith(".toml"));
  return Object.fromEntries(
    files.map((file) => [parse(file).name, readFileSync(join(folder, file), "utf8")]),
  );
}

export function recordCommandLine({ checkout, folder, scratch }) {
  const here = join(scratch, "commands");
  mkdirSync(here);
  const forkdmft = commandLineOf(checkout, here);
  const grammar = grammarOf(forkdmft);
  const lines = commandLines(folder);
  requireEveryFlagUsed(grammar, lines);
  const schemas = inputSchemas(forkdmft);
  const schemaLines = Object.entries(schemas).map(
    ([task, schema]) => `"${task}": ${JSON.stringify(schema)}`,
  );
  writeFileSync(join(folder, "input-keys.json"), `{\n${schemaLines.join(",\n")}\n}\n`);

  const plots = {};
  for (const name of unpackAll(folder, here).filter((name) => name in schemas)) {
    plots[name] = choicesIn(forkdmft(`export ${name}.h5 ? -o plot.svg`).stderr);
  }
  const missing = Object.keys(schemas).filter((task) => !(task in plots));
  if (missing.length > 0) throw new Error(`inputs/ needs ${missing.join(".toml, ")}.toml`);

  const outcomes = {};
  for (const line of lines) {
    console.log(`forkdmft ${line}`);
    const finished = forkdmft(line);
    if (![0, 3].includes(finished.status)) throw new Error(finished.stderr);
    outcomes[line] = outcomeOf(line, finished);
  }
  const backends = choicesIn(forkdmft("run dmft.toml --backend ?").stderr);
  return { grammar, backends, plots, outcomes, examples: exampleTexts(checkout) };
}
