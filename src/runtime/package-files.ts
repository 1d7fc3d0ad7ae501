const builtFolder = import.meta.url.endsWith(".ts") ? "../../dist/" : "../../";

/**
 * URL of a file below `dist/`. Workers and WebAssembly always load built files, also when the
 * caller runs from TypeScript source under the test runner.
 */
export function builtFile(path: string): URL {
  return new URL(builtFolder + path, import.meta.url);
}
