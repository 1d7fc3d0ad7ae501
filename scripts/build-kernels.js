// Compiles assembly/ to dist/kernels.wasm, unless that was built from the same sources.
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const script = fileURLToPath(import.meta.url);
const root = join(script, "..", "..");
const sources = join(root, "assembly");
const output = join(root, "dist", "kernels.wasm");
const stamp = `${output}.sha256`;

const hash = createHash("sha256").update(readFileSync(script));
for (const name of readdirSync(sources).sort()) hash.update(readFileSync(join(sources, name)));
const digest = hash.digest("hex");

if (!existsSync(output) || !existsSync(stamp) || readFileSync(stamp, "utf8") !== digest) {
  const { main } = await import("assemblyscript/asc");
  mkdirSync(join(root, "dist"), { recursive: true });
  // Renamed when complete, so that a running thread never loads half a file.
  const partial = `${output}.${process.pid}.wasm`;
  const options = [
    "-O3 --noAssert --enable simd --runtime stub --importMemory --noExportMemory",
    // Warning 112 concerns vectors passed to JavaScript, which never happens here.
    "--disableWarning 112",
  ].join(" ");
  const { error } = await main(
    ["assembly/index.ts", "--baseDir", root, "--outFile", partial, ...options.split(" ")],
    { stdout: process.stdout, stderr: process.stderr },
  );
  if (error) throw error;
  renameSync(partial, output);
  writeFileSync(stamp, digest);
}
