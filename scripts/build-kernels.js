// Compiles assembly/ into dist, unless it was built from the same sources.
import { spawnSync } from "node:child_process";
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
/** A module takes either a private memory or a shared one. */
const BUILDS = [
  { output: join(root, "dist", "kernels.wasm"), flags: [] },
  {
    output: join(root, "dist", "kernels-shared.wasm"),
    flags: ["--enable threads --sharedMemory --maximumMemory 65535"],
  },
];
const stamp = join(root, "dist", "kernels.wasm.sha256");

const hash = createHash("sha256").update(readFileSync(script));
for (const name of readdirSync(sources).sort()) hash.update(readFileSync(join(sources, name)));
const digest = hash.digest("hex");

const isStale =
  ![...BUILDS.map(({ output }) => output), stamp].every(existsSync) ||
  readFileSync(stamp, "utf8") !== digest;

// The compiler is WebAssembly itself. Without this flag it reserves more addresses than `ulimit -v` may allow.
const NO_GUARD_FLAG = "--disable-wasm-trap-handler";
const needsFlag = process.platform === "linux" && !process.execArgv.includes(NO_GUARD_FLAG);

if (isStale && needsFlag) {
  const { status } = spawnSync(process.execPath, [NO_GUARD_FLAG, script], { stdio: "inherit" });
  process.exitCode = status ?? 1;
} else if (isStale) {
  const { main } = await import("assemblyscript/asc");
  mkdirSync(join(root, "dist"), { recursive: true });
  for (const { output, flags } of BUILDS) {
    // Renamed when complete, so that a running thread never loads half a file.
    const partial = `${output}.${process.pid}.wasm`;
    const options = [
      "-O3 --noAssert --enable simd --runtime stub --importMemory --noExportMemory",
      // Warning 112 concerns vectors passed to JavaScript, which never happens here.
      "--disableWarning 112",
      ...flags,
    ].join(" ");
    const { error } = await main(
      ["assembly/index.ts", "--baseDir", root, "--outFile", partial, ...options.split(" ")],
      { stdout: process.stdout, stderr: process.stderr },
    );
    if (error) throw error;
    renameSync(partial, output);
  }
  writeFileSync(stamp, digest);
}
