import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import * as library from "../../src/index.js";
import { recordedReleases, unpack } from "../support/releases.js";
import { scratchFolder } from "../support/scratch.js";
import { SLOW } from "../support/slow.js";
import { WRONGLY_HOLDING } from "./corrections.js";
import { expectSameExports, expectToResume, isQuickResume } from "./expectations.js";

describe.each(recordedReleases())("the archives of $commit", (release) => {
  const { folder, archives } = release;
  const scratch = scratchFolder();
  const names = Object.keys(archives);

  test.each(names)("%s gives the figures that it gave", async (name) => {
    const { archive } = unpack(folder, name, scratch.folder);
    const { holding, converged } = archives[name];
    const bytes = readFileSync(archive);
    await expectSameExports(release, name, archive, "quick");
    if (holding) {
      const check = await library.checkArchive(archive);
      expect(check.converged).toBe(converged);
      const holds = check.findings.filter((finding) => finding.holds).map(({ name }) => name);
      const corrected = WRONGLY_HOLDING.filter((each) => each.archive === name);
      expect(holding.filter((finding) => !holds.includes(finding))).toEqual(
        corrected.map(({ finding }) => finding),
      );
    }
    expect(readFileSync(archive).equals(bytes), "reading leaves the file alone").toBe(true);
  });

  test.each(names.filter(isQuickResume))("%s resumes", SLOW, (name) =>
    expectToResume(release, name, unpack(folder, name, scratch.folder)),
  );

  test("the spectrum of dmft has its weight", async () => {
    const { archive } = unpack(folder, "dmft", scratch.folder);
    const { columns } = await library.readQuantity(archive, "spectrum");
    const [omegas, spectrum] = columns.map(({ values }) => values);
    const weight = spectrum.reduce((sum, value) => sum + value) * (omegas[1] - omegas[0]);
    expect(weight).toBeCloseTo(0.97, 1);
  });
});
