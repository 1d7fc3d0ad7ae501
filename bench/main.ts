// npm run bench [-- WORD... | --list]: runs the benchmarks whose names contain a word.
import { fork } from "node:child_process";
import { once } from "node:events";
import { availableParallelism, cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { selectBackend } from "../src/linalg/backends/selection.js";
import { formatTable } from "../src/runtime/text-table.js";
import { selectNames } from "../validate/select.js";
import type { Measurement } from "./benchmark.js";
import { cases } from "./cases.js";

const HEADER = ["case", "seconds", "CPU s", "peak MB", "error", "ratio", "note", "target"];

function cells(measurement: Measurement): string[] {
  const { name, seconds, cpuSeconds, error, ratio, note, pass } = measurement;
  const rounded = (value?: number): string => (value ? `${Number(value.toPrecision(3))}` : "");
  return [
    name,
    rounded(seconds),
    rounded(cpuSeconds),
    (process.resourceUsage().maxRSS / 1024).toFixed(0),
    error?.toExponential(1) ?? "",
    rounded(ratio),
    note ?? "",
    pass === undefined ? "" : pass ? "met" : "MISSED",
  ];
}

async function measure(name: string): Promise<void> {
  await selectBackend("auto");
  const { default: benchmark } = await cases[name]();
  for await (const measurement of await benchmark()) {
    process.send?.(cells(measurement));
    if (measurement.pass === false) process.exitCode = 1;
  }
}

/** Each benchmark gets a new process, so that its peak memory and compiled code are its own. */
async function measureAll(names: readonly string[]): Promise<void> {
  const rows: string[][] = [];
  for (const name of names) {
    console.error(`${name} …`);
    const child = fork(fileURLToPath(import.meta.url), [name]);
    child.on("message", (row: string[]) => {
      console.error(`  ${row.filter(Boolean).join(" | ")}`);
      rows.push(row);
    });
    const [status] = await once(child, "close");
    if (status !== 0) process.exitCode = 1;
  }
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}\n`);
  console.log(formatTable([HEADER, ...rows]));
}

if (process.send) await measure(process.argv[2]);
else await measureAll(selectNames(Object.keys(cases), process.argv.slice(2)));
