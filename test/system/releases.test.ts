// The slow part of test/releases.
import { existsSync, statSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import * as library from "../../src/index.js";
import {
  expectSameExports,
  expectSameTable,
  expectToResume,
  isQuickResume,
} from "../releases/expectations.js";
import {
  COMPUTE,
  choicesIn,
  commandLineOf,
  hdf5Contents,
  outcomeOf,
  REPOSITORY,
  recordedReleases,
  storedFunctions,
  unpack,
  unpackAll,
} from "../support/releases.js";
import { scratchFolder } from "../support/scratch.js";

describe.each(recordedReleases())("the archives of $commit", (release) => {
  const scratch = scratchFolder();
  const forkdmft = commandLineOf(REPOSITORY, scratch.folder);

  test.each(Object.keys(release.archives))("%s opens whole, and resumes", async (name) => {
    const files = unpack(release.folder, name, scratch.folder);
    expect((await hdf5Contents(files.archive)).size).toBe(release.archives[name].entries);
    const inspected = forkdmft(`inspect ${name}.h5`);
    expect(inspected.status, inspected.stderr).toBe(0);
    expect(inspected.stdout).toContain(release.archives[name].task);
    // An archive that holds only a checkpoint has no result to check or to report.
    if (release.archives[name].holding) {
      const reported = forkdmft(`report ${name}.h5`);
      expect(reported.status, reported.stderr).toBe(0);
      const checked = forkdmft(`check ${name}.h5 --json`);
      expect(JSON.parse(checked.stdout).converged).toBe(release.archives[name].converged);
      expect(existsSync(scratch.path(`${name}.html`))).toBe(true);
    }
    await expectSameExports(release, name, files.archive, "slow");
    const today = await storedFunctions(library, files.archive);
    for (const [quantity, table] of Object.entries(release.archives[name].functions)) {
      expectSameTable(today[quantity] ?? [], table, { commit: release.commit, name, quantity });
    }
    if (!isQuickResume(name)) await expectToResume(release, name, files);
  });
});

describe.each(recordedReleases())("the command line of $commit", (release) => {
  const { commit, folder, outcomes, plots, backends, examples } = release;
  const scratch = scratchFolder();
  const forkdmft = commandLineOf(REPOSITORY, scratch.folder);
  beforeAll(() => void unpackAll(folder, scratch.folder));

  test.each(Object.keys(outcomes))("forkdmft %s", (line) => {
    const { status, table, fields } = outcomes[line];
    const finished = forkdmft(line);
    expect(finished.status, finished.stderr).toBe(status);
    const today = outcomeOf(line, finished);
    const [, archive = "", quantity] = line.split(" ");
    const name = archive.replace(".h5", "");
    const amplifies = line.includes("--continuation poles");
    if (table) expectSameTable(today.table, table, { commit, name, quantity, amplifies });
    if (fields) expect(today.fields).toEqual(expect.arrayContaining(fields));
    const [, output] = / (?:-o|--output) (\S+)/.exec(line) ?? [];
    if (output) expect(statSync(scratch.path(output)).size).toBeGreaterThan(0);
  });

  test("every back end is offered", () => {
    const { stderr } = forkdmft("run dmft.toml --backend ?");
    expect(choicesIn(stderr)).toEqual(expect.arrayContaining(backends));
  });

  test.each(Object.keys(plots))("every plot of the task %s is offered", (task) => {
    const { stderr } = forkdmft(`export ${task}.h5 ? -o plot.svg`);
    expect(choicesIn(stderr)).toEqual(expect.arrayContaining(plots[task]));
  });

  test.each(Object.keys(examples))("the example %s passes every check of an input", (name) => {
    const accepted = new Error("The work would begin here");
    const input = scratch.write(`example-${name}.toml`, examples[name]);
    const options = { ...COMPUTE, archive: scratch.path(`example-${name}.h5`) };
    const onStart = () => {
      throw accepted;
    };
    return expect(library.runInput(input, options, { onStart })).rejects.toBe(accepted);
  });
});
