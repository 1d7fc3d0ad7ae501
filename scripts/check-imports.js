// Fails if an import points up the layers, or sideways within one. See docs/architecture.md.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

/** From the top down. Folders of one layer may not import each other. */
const LAYERS = [
  ["cli"],
  ["index.ts"],
  ["tasks"],
  ["archive"],
  ["dmft"],
  ["transport", "dynamics"],
  ["mps", "ctqmc", "exact", "kpm"],
  ["models"],
  ["gf"],
  ["tensor"],
  ["linalg"],
  ["runtime"],
];
const ALLOWED_SIDEWAYS = ["ctqmc → mps"];
const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*"(\.[^"]*)"/g;

function folderOf(path) {
  const [top, below] = path.split("/");
  return top === "src" ? below : top;
}

function layerOf(folder) {
  return LAYERS.findIndex((layer) => layer.includes(folder));
}

function faultsOf(file) {
  const from = folderOf(file);
  if (layerOf(from) < 0)
    return [`${file}: ${from} has no layer; add it to scripts/check-imports.js`];
  return [...readFileSync(file, "utf8").matchAll(RELATIVE_IMPORT)].flatMap(([, specifier]) => {
    const to = folderOf(posix.join(posix.dirname(file), specifier));
    const step = `${from} → ${to}`;
    const isAllowed = to === from || layerOf(to) > layerOf(from) || ALLOWED_SIDEWAYS.includes(step);
    return isAllowed ? [] : [`${file}: "${specifier}" does not point down (${step})`];
  });
}

const files = ["cli", "src"]
  .flatMap((root) => readdirSync(root, { recursive: true }).map((path) => `${root}/${path}`))
  .map((path) => path.replaceAll("\\", "/"))
  .filter((path) => path.endsWith(".ts"));
const faults = files.flatMap(faultsOf);
console.log(faults.join("\n") || `Imports point down in all ${files.length} files.`);
process.exitCode = faults.length > 0 ? 1 : 0;
