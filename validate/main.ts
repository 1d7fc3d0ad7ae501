// npm run validate [-- WORD... | --list]: runs the long checks whose names contain a word.
import { selectBackend } from "../src/linalg/backends/selection.js";
import { formatTable } from "../src/runtime/text-table.js";
import type { Row } from "./check.js";
import { checks } from "./checks.js";
import { selectNames } from "./select.js";

async function* rowsOf(name: string): AsyncGenerator<Row> {
  try {
    const { default: check } = await checks[name]();
    yield* await check();
  } catch (error) {
    console.error(error);
    const measured = String(error).split("\n")[0].slice(0, 80);
    yield { paper: "", check: name, expected: "runs to its end", measured, pass: false };
  }
}

function cells({ paper, check, expected, measured, pass }: Row): string[] {
  return [paper, check, expected, measured, pass ? "pass" : "FAIL"];
}

await selectBackend("auto");
const rows: Row[] = [];
for (const name of selectNames(Object.keys(checks), process.argv.slice(2))) {
  const start = performance.now();
  console.error(`${name} …`);
  for await (const row of rowsOf(name)) {
    console.error(`  ${cells(row).join(" | ")}`);
    rows.push(row);
  }
  console.error(`${name} took ${((performance.now() - start) / 1000).toFixed(0)} s`);
}
console.log(formatTable([["paper", "check", "expected", "measured", ""], ...rows.map(cells)]));
const failures = rows.filter((row) => !row.pass).length;
console.log(`\n${rows.length - failures} of ${rows.length} passed`);
process.exitCode = failures > 0 ? 1 : 0;
