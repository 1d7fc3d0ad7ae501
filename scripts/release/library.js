// The exported names of a release, their declarations, and what its program prints.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { compile, importLibrary, runProgram } from "../../test/support/releases.js";

const DECLARATION =
  /^(?:export )?(?:declare )?(?:abstract )?(?:function|class|interface|type|const) (\w+)/;
const FROM = /^(import|export) (?:type )?(?:\{(.*)\}|\* as (\w+)) from "(.*)";$/;

/** What each name of a declaration file stands for: statements, or a name of another module. */
function parseModule(text, path) {
  const names = new Map();
  const moduleOf = (from) => (from.startsWith(".") ? posix.join(path, "..", from) : from);
  for (const statement of text.trim().split(/\n(?=\w)/)) {
    const [, keyword, list, namespace, from] = FROM.exec(statement) ?? [];
    if (namespace) names.set(namespace, { module: moduleOf(from) });
    for (const [, original, name = original] of list?.matchAll(/(?:type )?(\w+)(?: as (\w+))?/g) ??
      []) {
      const keywords = [...(names.get(name)?.keywords ?? []), keyword];
      names.set(name, { keywords, module: moduleOf(from), original });
    }
    const [, name] = DECLARATION.exec(statement) ?? [];
    if (name) {
      const own = statement
        .replace(/^(export )?(declare )?/, "export ")
        .replace(/import\("(.*?)"\)/g, (_, from) => `import("${moduleOf(from)}")`);
      names.set(name, { statements: [...(names.get(name)?.statements ?? []), own] });
    }
  }
  return names;
}

/** One file of ambient modules, with the declarations that the exports reach and no others. */
function bundleDeclarations(root) {
  const modules = new Map();
  function open(path) {
    if (!modules.has(path)) {
      const text = readFileSync(join(root, path.replace(/\.js$/, ".d.ts")), "utf8");
      modules.set(path, { names: parseModule(text, path), kept: new Map() });
    }
    return modules.get(path);
  }
  function keep(path, name) {
    const { names, kept } = open(path);
    if (!names.has(name) || kept.has(name)) return;
    const { statements, keywords, module, original } = names.get(name);
    if (!statements) {
      const alias = original === name ? name : `${original} as ${name}`;
      const bindings = keywords?.map((word) => `${word} { ${alias} }`) ?? [`import * as ${name}`];
      kept.set(name, bindings.map((binding) => `${binding} from "released/${module}";`).join("\n"));
      if (original) keep(module, original);
      return;
    }
    const text = statements.join("\n");
    kept.set(name, text.replaceAll('import("', 'import("released/'));
    for (const [, from, member] of text.matchAll(/import\("(.*?)"\)\.(\w+)/g)) keep(from, member);
    // A word before a colon names a member or a parameter.
    const words = text.replace(/".*?"/g, "").matchAll(/\b(\w+)(?:\.(\w+))?\b(?!\??[:(])/g);
    for (const [, word, member] of words) {
      keep(path, word);
      const target = names.get(word);
      if (member && target?.module && !target.original) keep(target.module, member);
    }
  }
  const exported = [...open("index.js").names.keys()];
  for (const name of exported) keep("index.js", name);
  const blocks = [...modules].map(([path, { kept }]) => {
    const body = [...kept.values()].join("\n").replace(/^/gm, "    ");
    return `declare module "released/${path}" {\n${body}\n}\n`;
  });
  return { exported, text: blocks.join("") };
}

export async function recordLibrary({ checkout, folder, scratch }) {
  const emitted = join(scratch, "declarations");
  const options = ["--emitDeclarationOnly", "--stripInternal", "--removeComments"];
  const tsc = join(checkout, "node_modules/typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "-p", checkout, ...options, "--outDir", emitted], {
    stdio: "inherit",
  });
  const { exported, text } = bundleDeclarations(join(emitted, "src"));
  writeFileSync(join(folder, "library.d.ts"), text);
  // A name that the bundle lacked would silently be `any` in the tests.
  const faults = compile(join(scratch, "bundle"), checkout, { "library.d.ts": text }, false);
  if (faults) throw new Error(`The recorded declarations are incomplete:\n${faults}`);

  const library = await importLibrary(checkout);
  return {
    values: exported.filter((name) => name in library),
    classes: exported.filter((name) => text.includes(`class ${name} `)),
    types: exported.filter((name) => !(name in library)),
    programPrints: runProgram(join(scratch, "program"), checkout, folder),
  };
}
