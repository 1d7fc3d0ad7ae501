import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { builtModule, packageFile } from "../../src/runtime/package-files.js";

const sources = readdirSync(packageFile("src"), { recursive: true })
  .filter((path) => path.endsWith(".ts"))
  .map((path) => packageFile(`src/${path}`))
  .map((url) => ({ url: url.href, text: readFileSync(url, "utf8") }));

test("a worker finds every job's function in the module that defines the job", async () => {
  const addresses = sources.flatMap(({ url, text }) => [
    ...[...text.matchAll(/(?:defineJob|runJob)\(\s*import\.meta\.url,\s*(\w+)[,)]/g)]
      .map(([, name]) => ({ url, name }))
      .filter(({ url }) => !url.endsWith("runtime/executor.ts")),
    ...(text.includes("moduleUrl: import.meta.url") ? [{ url, name: "method" }] : []),
  ]);
  expect(addresses.length).toBeGreaterThan(30);
  for (const { url, name } of addresses) {
    expect(await import(builtModule(url)), url).toHaveProperty(name);
  }
});

test("no job is addressed by a path in a string", () => {
  const offenders = sources.filter(({ text }) => /(?:defineJob|runJob)\(\s*["`]/.test(text));
  expect(offenders.map(({ url }) => url)).toEqual([]);
});
