import { z } from "zod";

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** One key of an input, as the reference and the error messages describe it. */
export interface InputKey {
  /** Dotted, such as "interaction.U". */
  readonly path: string;
  /** The `name` of its table under which alone it applies, such as "ftps". */
  readonly variant?: string;
  readonly type: string;
  readonly required: boolean;
  readonly description: string;
}

export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  return z.toJSONSchema(schema, { io: "input", target: "draft-7" });
}

function typeName(schema: JsonSchema): string {
  if (schema.enum) return schema.enum.map((name) => JSON.stringify(name)).join(", ");
  if (schema.properties || schema.oneOf) return "table";
  const names: Record<string, string> = { array: "list", string: "text", boolean: "true or false" };
  const types = schema.anyOf?.map(typeName) ?? [schema.type].flat();
  return types.map((type) => names[`${type}`] ?? type).join(" or ");
}

function keysBelow(schema: JsonSchema, prefix: string, variant?: string): InputKey[] {
  if (schema.oneOf) {
    const names = schema.oneOf.map((option) => `${(option.properties?.name as JsonSchema)?.const}`);
    const type = typeName({ enum: names });
    const own = schema.oneOf.flatMap((option, index) => keysBelow(option, prefix, names[index]));
    const path = `${prefix}name`;
    const name = { path, type, required: true, description: "Which one to use" };
    return [name, ...own.filter((key) => key.path !== path)];
  }
  return Object.entries(schema.properties ?? {}).flatMap(([name, value]) => {
    const property = value as JsonSchema;
    const key: InputKey = {
      path: prefix + name,
      variant,
      type: typeName(property),
      required: schema.required?.includes(name) ?? false,
      description: property.description ?? "",
    };
    // The tables of a list share their keys.
    const inner = (property.items as JsonSchema | undefined) ?? property;
    return [key, ...keysBelow(inner, `${key.path}.`, variant)];
  });
}

/** Every key of a schema, tables included. */
export function keysOf(schema: z.ZodType): InputKey[] {
  return keysBelow(jsonSchemaOf(schema), "");
}
