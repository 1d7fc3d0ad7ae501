import { readFileSync } from "node:fs";

const builtFolder = import.meta.url.endsWith(".ts") ? "../../dist/" : "../../";

/**
 * URL of a file below `dist/`. Workers and WebAssembly always load built files, also when the
 * caller runs from TypeScript source under the test runner.
 */
export function builtFile(path: string): URL {
  return new URL(builtFolder + path, import.meta.url);
}

/** The URL under which a worker loads the module with this `import.meta.url`. */
export function builtModule(moduleUrl: string): string {
  if (!moduleUrl.endsWith(".ts")) return moduleUrl;
  return builtFile(moduleUrl.slice(packageFile("").href.length).replace(/ts$/, "js")).href;
}

/** URL of a file below the package's root, such as an example. */
export function packageFile(path: string): URL {
  return builtFile(`../${path}`);
}

export function packageVersion(): string {
  return JSON.parse(readFileSync(packageFile("package.json"), "utf8")).version;
}
