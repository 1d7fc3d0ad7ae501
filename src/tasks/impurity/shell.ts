import { z } from "zod";
import * as C from "../../linalg/complex.js";
import { blockDiagonal } from "../../linalg/dense/blocks.js";
import { fromRows, type Matrix } from "../../linalg/dense/matrix.js";
import { InputError } from "../../runtime/errors.js";
import { complexMatrix, parseComplex, table } from "../input/schema.js";
import { exactlyOne, refuseKeys } from "../input/validate.js";

const MAX_MODES = 32;
/** Relative to the largest entry. */
const HERMITICITY_TOLERANCE = 1e-9;

const oneBody = complexMatrix.min(1).max(MAX_MODES).optional();

export const impuritySchema = table({
  h: oneBody.describe("The one-body matrix, chemical potential included"),
  h_up: oneBody.describe("With h_down, in place of h where the spins differ"),
  h_down: oneBody.describe("See h_up"),
  spin_orbit: z
    .boolean()
    .default(false)
    .describe("Whether matrices run over spin-orbitals, all up and then all down. Default false"),
}).describe("The impurity's one-body terms");

/** An impurity without its interaction and bath. */
export interface Shell {
  readonly orbitals: number;
  readonly spinOrbit: boolean;
  readonly oneBody: Matrix;
}

/** The entries of a matrix of the input, which must have this shape. */
export function parseMatrix(
  key: string,
  given: z.output<typeof complexMatrix>,
  shape: { readonly rows: number; readonly columns: number; readonly meaning: string },
): C.Complex[][] {
  const remedy = `Give ${shape.rows} × ${shape.columns} entries: ${shape.meaning}`;
  if (given.length !== shape.rows) throw new InputError(key, `has ${given.length} rows`, remedy);
  return given.map((row, index) => {
    if (row.length === shape.columns) return row.map(parseComplex);
    throw new InputError(`${key}[${index}]`, `has ${row.length} entries`, remedy);
  });
}

function parseHermitian(
  key: string,
  given: z.output<typeof complexMatrix>,
  size: number,
): C.Complex[][] {
  const rows = parseMatrix(key, given, { rows: size, columns: size, meaning: "a square matrix" });
  const tolerance = HERMITICITY_TOLERANCE * Math.max(...rows.flat().map(C.abs));
  return rows.map((row, a) =>
    row.map((value, b) => {
      const mirrored = C.conjugate(rows[b][a]);
      if (C.abs(C.subtract(value, mirrored)) <= tolerance)
        return C.scale(C.add(value, mirrored), 0.5);
      const remedy = a === b ? "Make it real" : `Make it the conjugate of ${key}[${b}][${a}]`;
      throw new InputError(`${key}[${a}][${b}]`, "the matrix is not Hermitian", remedy);
    }),
  );
}

function bothSpins(up: C.Complex[][], down: C.Complex[][]): Shell {
  const oneBody = blockDiagonal([fromRows(up), fromRows(down)]);
  return { orbitals: up.length, spinOrbit: false, oneBody };
}

export function buildShell(input: z.output<typeof impuritySchema>): Shell {
  if (input.spin_orbit) refuseKeys("impurity", input, ["h_up", "h_down"], "with spin_orbit");
  const [up, down] = (["h_up", "h_down"] as const).map((spin) =>
    exactlyOne("impurity", input, ["h", spin]),
  );
  const size = input[up]?.length ?? 0;
  const matrix = (key: typeof up): C.Complex[][] =>
    parseHermitian(`impurity.${key}`, input[key] ?? [], size);
  if (!input.spin_orbit) return bothSpins(matrix(up), matrix(down));
  if (size % 2 === 1) {
    const remedy =
      "With spin_orbit, give a row for each orbital with spin up, then each with spin down";
    throw new InputError("impurity.h", `has ${size} rows`, remedy);
  }
  return { orbitals: size / 2, spinOrbit: true, oneBody: fromRows(matrix("h")) };
}
