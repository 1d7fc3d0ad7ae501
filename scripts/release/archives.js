// An archive for each input of a release, with what the release read from it and resumed it to.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, parse } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { parse as parseToml } from "smol-toml";
import {
  COMPUTE,
  choicesIn,
  digestOfTable,
  hdf5Contents,
  importLibrary,
  resume,
  storedFunctions,
} from "../../test/support/releases.js";

/** An input named "stopped-…" is interrupted half way through its reports of progress. */
async function writeArchive({ runInput }, input, archive) {
  const options = { ...COMPUTE, archive, fresh: true };
  let reports = 0;
  const whole = await runInput(input, options, { onProgress: () => reports++ });
  if (!parse(input).name.startsWith("stopped-")) return whole;
  const stop = new AbortController();
  let left = reports / 2;
  const onProgress = () => --left <= 0 && stop.abort();
  const stopped = await runInput(input, options, { signal: stop.signal, onProgress });
  if (stopped.converged) throw new Error(`${input} finished before it could be stopped`);
  return stopped;
}

/** By quantity, its digest, or "refused" if the archive does not have it. */
async function exportedTables({ readQuantity, InputError }, archive) {
  const unknown = await readQuantity(archive, "?").catch((error) => error);
  const tables = {};
  for (const quantity of choicesIn(unknown.message)) {
    tables[quantity] = await readQuantity(archive, quantity).then(digestOfTable, (error) => {
      if (error instanceof InputError) return "refused";
      throw error;
    });
  }
  return tables;
}

async function recordArchive(library, input, archive) {
  const { task = "dmft", solver } = parseToml(readFileSync(input, "utf8"));
  await writeArchive(library, input, archive);
  const bytes = readFileSync(archive);
  const check = await library.checkArchive(archive).catch((error) => {
    if (!(error instanceof library.InputError)) throw error;
  });
  const record = {
    task,
    solver: solver?.name,
    entries: (await hdf5Contents(archive)).size,
    holding: check?.findings.filter(({ holds }) => holds).map(({ name }) => name),
    converged: check?.converged,
    tables: await exportedTables(library, archive),
    functions: await storedFunctions(library, archive),
    resumed: await resume(library, input, archive),
  };
  return { bytes, record };
}

export async function recordArchives({ checkout, folder, scratch }) {
  const library = await importLibrary(checkout);
  const stored = join(folder, "archives");
  rmSync(stored, { recursive: true, force: true });
  mkdirSync(stored);
  const records = {};
  for (const file of readdirSync(join(folder, "inputs")).filter((name) => name.endsWith(".toml"))) {
    const { name } = parse(file);
    console.log(`Running ${file}`);
    const input = join(folder, "inputs", file);
    const { bytes, record } = await recordArchive(library, input, join(scratch, `${name}.h5`));
    writeFileSync(join(stored, `${name}.h5.br`), brotliCompressSync(bytes));
    records[name] = record;
  }
  return records;
}
