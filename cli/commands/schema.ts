import { z } from "zod";
import { jsonSchemaOf } from "../../src/tasks/input/keys.js";
import { tasks } from "../../src/tasks/registry.js";

export function schema(): void {
  const inputs = Object.values(tasks).map((task) => task.schema.describe(task.description));
  const document = jsonSchemaOf(z.union(inputs).meta({ title: "Input of forkdmft run" }));
  console.log(JSON.stringify(document, null, 2));
}
