import { type DosTable, ROUNDING } from "../lattice/tabulated-dos.js";
import { range } from "../linalg/arrays.js";
import { InputError } from "../runtime/errors.js";
import { type NumberRow, readColumns } from "./hybridization-file.js";

const LAYOUT = "Give the columns ε, ρ(ε), with one more ρ for each further orbital";

function checkRow(
  { location, numbers }: NumberRow,
  before: NumberRow | undefined,
  peak: number,
): void {
  if (before && numbers[0] <= before.numbers[0]) {
    throw new InputError(
      location,
      "the energies are not in order",
      "Sort the rows, and list each once",
    );
  }
  if (numbers.slice(1).some((density) => density < -ROUNDING * peak)) {
    throw new InputError(location, "the density of states is negative", LAYOUT);
  }
}

export function parseDosTable(text: string, path: string): DosTable {
  const rows = readColumns(text, path, { layout: LAYOUT, fits: (columns) => columns >= 2 });
  const peak = rows.reduce((most, { numbers }) => Math.max(most, ...numbers.slice(1)), 0);
  for (const [index, row] of rows.entries()) checkRow(row, rows[index - 1], peak);
  const densities = range(rows[0].numbers.length - 1, 1).map((column) =>
    rows.map(({ numbers }) => Math.max(0, numbers[column])),
  );
  if (densities.some((column) => column.every((density) => density === 0))) {
    throw new InputError(path, "a column holds no states", LAYOUT);
  }
  return { energies: rows.map(({ numbers }) => numbers[0]), densities };
}
