// npm run pin-release -- COMMIT [BUILT_CHECKOUT]: records a release in test/releases/COMMIT.
// What is run there (inputs/, program.ts, commands.txt) is first copied from the release before,
// unless the folder has its own. Add to them what is new, and pin again before you commit.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { recordedReleases, releaseFolder } from "../test/support/releases.js";
import { recordArchives } from "./release/archives.js";
import { recordCommandLine } from "./release/command-line.js";
import { recordLibrary } from "./release/library.js";

const WRITTEN_BY_HAND = ["inputs", "program.ts", "commands.txt"];

const git = (...args) => execFileSync("git", args, { encoding: "utf8" }).trim();

function build(commit, checkout) {
  git("clone", "--quiet", "--no-checkout", git("rev-parse", "--show-toplevel"), checkout);
  git("-C", checkout, "checkout", "--quiet", commit);
  for (const args of [
    ["ci", "--ignore-scripts", "--no-audit", "--no-fund"],
    ["run", "build"],
  ]) {
    execFileSync("npm", args, { cwd: checkout, stdio: "inherit" });
  }
  return checkout;
}

/** Indented down to the entries of each archive, which stand one on a line. */
function recordText(value, depth = 0) {
  if (depth === 4 || typeof value !== "object" || Array.isArray(value)) {
    return JSON.stringify(value);
  }
  const indent = "  ".repeat(depth);
  const lines = Object.entries(value)
    .filter(([, inner]) => inner !== undefined)
    .map(([key, inner]) => `${indent}  ${JSON.stringify(key)}: ${recordText(inner, depth + 1)}`);
  return `{\n${lines.join(",\n")}\n${indent}}`;
}

const [revision, builtCheckout] = process.argv.slice(2);
if (revision === undefined) {
  console.error("Usage: npm run pin-release -- COMMIT [BUILT_CHECKOUT]");
  process.exit(2);
}
const [commit, time] = git("log", "-1", "--abbrev=7", "--format=%h %ct", revision, "--").split(" ");
const folder = releaseFolder(commit);
const previous = recordedReleases().findLast((release) => release.time < Number(time));
mkdirSync(folder, { recursive: true });
for (const name of WRITTEN_BY_HAND.filter((name) => !existsSync(join(folder, name)))) {
  if (!previous) throw new Error(`There is no earlier release to copy ${name} from`);
  cpSync(join(previous.folder, name), join(folder, name), { recursive: true });
}

const scratch = mkdtempSync(join(tmpdir(), "forkdmft-release-"));
try {
  const checkout = builtCheckout ? resolve(builtCheckout) : build(commit, join(scratch, "source"));
  const places = { checkout, folder, scratch };
  const record = {
    commit,
    time: Number(time),
    ...(await recordLibrary(places)),
    archives: await recordArchives(places),
    ...recordCommandLine(places),
  };
  writeFileSync(join(folder, "record.json"), `${recordText(record)}\n`);
  console.log(`Recorded ${commit} in ${folder}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
