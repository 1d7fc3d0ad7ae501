import { dirname } from "node:path";
import { isHdf5File } from "../archive/archive.js";
import type { StoredGroup } from "../archive/values.js";
import { InputError } from "../runtime/errors.js";
import type { Executor } from "../runtime/executor.js";
import { readTextFile } from "../runtime/text-file.js";
import { DEFAULT_TASK } from "./input/common.js";
import { type RawTable, spelledAs } from "./input/schema.js";
import { applySetting, MAX_INPUT_BYTES, parseToml } from "./input/toml.js";
import { droppedKeys, shown, suggestName, validate } from "./input/validate.js";
import { tasks } from "./registry.js";
import type { Plan, Snapshot } from "./task.js";

/** An input file that has passed every check. */
export interface LoadedInput {
  readonly task: string;
  readonly text: string;
  /** With the overrides and the defaults. */
  readonly values: StoredGroup;
  readonly plan: Plan;
  readonly warnings: readonly string[];
}

function taskNameOf(raw: RawTable): string {
  const names = Object.keys(tasks);
  const name = spelledAs(names, raw[spelledAs(Object.keys(raw), "task")] ?? DEFAULT_TASK);
  if (typeof name === "string" && names.includes(name)) return name;
  throw new InputError("task", `is ${shown(name)}`, suggestName(name, names));
}

/** Puts the input's name before the key that an `InputError` names. */
export function locatedIn(file: string, error: unknown): unknown {
  if (!(error instanceof InputError)) return error;
  return new InputError(`${file}: ${error.location}`, error.problem, error.remedy);
}

/**
 * Reads an input and the files that it names.
 * @param overrides each "key.path=value"
 */
export async function loadInput(
  file: string,
  executor: Executor,
  overrides: readonly string[] = [],
): Promise<LoadedInput> {
  if (isHdf5File(file)) {
    const remedy = "Give the .toml file; running it again resumes its archive";
    throw new InputError(file, "this is an archive, not an input", remedy);
  }
  const text = readTextFile(file, MAX_INPUT_BYTES);
  const raw = overrides.reduce(applySetting, parseToml(text, file));
  try {
    const task = taskNameOf(raw);
    const values = validate(tasks[task].schema, raw) as StoredGroup;
    const plan = await tasks[task].prepare(values, { folder: dirname(file), executor });
    const ignored = droppedKeys(raw, values).map(
      (key) => `${key} belongs to another solver, and is ignored.`,
    );
    return { task, text, values, plan, warnings: [...ignored, ...plan.warnings] };
  } catch (error) {
    throw locatedIn(file, error);
  }
}

/** The input with what the program chose added to its tables. */
export function resolvedInput(
  input: LoadedInput,
  settings: Snapshot["settings"] = {},
): StoredGroup {
  const resolved = { ...input.values };
  for (const [table, chosen] of [input.plan.settings, settings].flatMap(Object.entries)) {
    resolved[table] = { ...(resolved[table] as StoredGroup | undefined), ...chosen };
  }
  return resolved;
}
