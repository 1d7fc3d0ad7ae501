import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { describe, test } from "vitest";
import { sharedFile } from "../../validate/shared-files.js";

export { sharedFile };

/** Something outside the repository that a test needs. */
export interface Requirement {
  readonly name: string;
  readonly isMet: boolean;
}

/** A file of the reference collection, such as "reference/wannier/La2CuO4_hr.dat". */
export function needsShared(path = "reference"): Requirement {
  return { name: sharedFile(path), isMet: existsSync(sharedFile(path)) };
}

/** A program that exits with status 0 for these arguments. */
export function needsCommand(name: string, command: string, ...args: string[]): Requirement {
  return { name, isMet: spawnSync(command, args, { stdio: "ignore" }).status === 0 };
}

/** Like `describe`. Without the requirement the suite shows as skipped, and fails if CI is set. */
export function describeWith(requirement: Requirement, title: string, suite: () => void): void {
  if (requirement.isMet) {
    describe(title, suite);
    return;
  }
  const label = `${title} (needs ${requirement.name})`;
  test.skipIf(!process.env.CI)(label, () => {
    throw new Error(`${requirement.name} is missing, and CI requires it`);
  });
}
