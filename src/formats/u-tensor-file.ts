import { sumOf } from "../linalg/arrays.js";
import type { OperatorSum } from "../models/operator-sum.js";
import { fromUTensor } from "../models/slater.js";
import { InputError } from "../runtime/errors.js";
import { NumberLines } from "./number-lines.js";

const REMEDY = "Give rows i j k l U, with the orbitals counted from 0 or from 1";
/** As a fraction of the largest element. */
const SYMMETRY_TOLERANCE = 1e-4;
/** Like "3 BANDS". Comments may stand before it. */
const W2DYNAMICS_HEADER = /^[ \t]*\d+[ \t]+bands?\b.*/im;

/**
 * The interaction of rows "i j k l U_ijkl" with U_ijkl = ⟨i j|V|k l⟩, for real orbitals or not.
 * Elements that are left out vanish. The orbitals are counted from 0 if any index is 0.
 */
export function parseUTensor(text: string, path: string, orbitals: number): OperatorSum {
  const lines = new NumberLines(text.replace(W2DYNAMICS_HEADER, ""), path, REMEDY);
  const elements = new Map<string, number>();
  let [lowest, highest, largest] = [1, 0, 0];
  while (!lines.isAtEnd) {
    const numbers = lines.line("an element");
    const indices = numbers.slice(0, 4);
    if (
      numbers.length !== 5 ||
      !indices.every((index) => Number.isInteger(index) && index >= 0 && index <= orbitals)
    ) {
      throw lines.error(`expected four of the ${orbitals} orbitals and a real number`);
    }
    if (elements.has(indices.join())) throw lines.error("this element is given a second time");
    elements.set(indices.join(), numbers[4]);
    [lowest, highest] = [Math.min(lowest, ...indices), Math.max(highest, ...indices)];
    largest = Math.max(largest, Math.abs(numbers[4]));
  }
  if (elements.size === 0) throw new InputError(path, "there are no elements", REMEDY);
  if (highest - lowest + 1 !== orbitals) {
    throw new InputError(
      path,
      `it has ${highest - lowest + 1} orbitals, and the site ${orbitals}`,
      REMEDY,
    );
  }
  const element = (...indices: number[]): number =>
    elements.get(indices.map((index) => index + lowest).join()) ?? 0;
  return fromUTensor(orbitals, (i, j, k, l) => {
    const alike = [
      element(i, j, k, l),
      element(j, i, l, k),
      element(k, l, i, j),
      element(l, k, j, i),
    ];
    if (Math.max(...alike) - Math.min(...alike) <= SYMMETRY_TOLERANCE * largest)
      return sumOf(alike) / 4;
    const problem = `U_ijkl = U_jilk = U_klij fails for ${[i, j, k, l].map((index) => index + lowest).join(" ")}`;
    throw new InputError(path, problem, "List every element, in the order ⟨i j|V|k l⟩");
  });
}
