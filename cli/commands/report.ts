import { existsSync } from "node:fs";
import { format, parse } from "node:path";
import { InputError } from "../../src/runtime/errors.js";
import { readFileStart } from "../../src/runtime/text-file.js";
import { writeOutput } from "../output-file.js";
import { collectReport } from "../report/collect.js";
import { REPORT_START, reportHtml } from "../report/html.js";

/** Beside the archive. A page of that name is replaced only if it is one of our reports. */
function defaultPath(archive: string): string {
  const { dir, name } = parse(archive);
  const path = format({ dir, name, ext: ".html" });
  if (existsSync(path) && readFileStart(path, REPORT_START.length).toString() !== REPORT_START) {
    const remedy = "Name another file with forkdmft report -o";
    throw new InputError(path, "this file exists and is no report", remedy);
  }
  return path;
}

/** Returns the path of the page. */
export async function writeReport(archives: readonly string[], output?: string): Promise<string> {
  const html = reportHtml(await collectReport(archives));
  const path = output ?? defaultPath(archives[0]);
  writeOutput(path, html);
  return path;
}

export async function report(args: { archives?: string[]; output?: string }): Promise<void> {
  console.log(`Wrote ${await writeReport(args.archives ?? [], args.output)}`);
}
