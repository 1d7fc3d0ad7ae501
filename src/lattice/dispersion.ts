import { asPairs, extremes, range } from "../linalg/arrays.js";
import { compileFormula } from "../models/formula.js";
import { InputError } from "../runtime/errors.js";
import { hamiltonianAt } from "./band-model.js";
import { type HoppingTable, hermitianTable } from "./hopping-table.js";

const LOCATION = "lattice.dispersion";
const SIZE = 32;
/** As fractions of the bandwidth: hoppings that are dropped, and the error that may be left. */
const NEGLIGIBLE = 1e-10;
const LARGEST_ERROR = 1e-6;
const TEST_POINTS = 16;

/** One axis of the discrete transform to lattice vectors, which moves that axis to the end. */
function transformFirstAxis(values: Float64Array): Float64Array {
  const result = new Float64Array(values.length);
  const rest = values.length / (2 * SIZE);
  for (const offset of range(SIZE)) {
    for (const k of range(SIZE)) {
      const angle = (-2 * Math.PI * k * offset) / SIZE;
      const [cos, sin] = [Math.cos(angle) / SIZE, Math.sin(angle) / SIZE];
      for (let other = 0; other < rest; other++) {
        const [from, to] = [2 * (k * rest + other), 2 * (other * SIZE + offset)];
        result[to] += cos * values[from] - sin * values[from + 1];
        result[to + 1] += cos * values[from + 1] + sin * values[from];
      }
    }
  }
  return result;
}

/** The hoppings of identical, decoupled orbitals with ε(kx, ky, kz), periodic in 2π. */
export async function tableOfDispersion(text: string, orbitals = 1): Promise<HoppingTable> {
  const formula = await compileFormula(text, { location: LOCATION, variables: ["kx", "ky", "kz"] });
  const energyAt = (k: readonly number[]): number =>
    formula(...k.map((each) => 2 * Math.PI * each));
  const indices = range(SIZE ** 3).map((at) =>
    [SIZE ** 2, SIZE, 1].map((stride) => ((Math.floor(at / stride) + SIZE / 2) % SIZE) - SIZE / 2),
  );
  const energies = indices.map((index) => energyAt(index.map((each) => each / SIZE)));
  const { min, max } = extremes(energies);
  const width = max - min;
  if (width === 0) throw new InputError(LOCATION, "it does not depend on k", "Use kx, ky or kz");
  const amplitudes = range(3).reduce<Float64Array>(transformFirstAxis, asPairs(energies));
  const matrices = indices.flatMap(([x, y, z], at) => {
    const amplitude = amplitudes.subarray(2 * at, 2 * at + 2);
    if (Math.hypot(...amplitude) <= NEGLIGIBLE * width || Math.min(x, y, z) === -SIZE / 2)
      return [];
    const data = new Float64Array(2 * orbitals ** 2);
    for (const orbital of range(orbitals)) data.set(amplitude, 2 * orbital * (orbitals + 1));
    return { cell: [x, y, z] as const, data };
  });
  const table = hermitianTable(orbitals, matrices, () => LOCATION);
  const isReproduced = range(TEST_POINTS, 1).every((point) => {
    const k = range(3).map((axis) => Math.sin(point * (axis + 1.3) ** 2));
    return Math.abs(hamiltonianAt(table, k).data[0] - energyAt(k)) <= LARGEST_ERROR * width;
  });
  if (isReproduced) return table;
  throw new InputError(
    LOCATION,
    `it is not that of hoppings over fewer than ${SIZE / 2} cells`,
    "Make it smooth and periodic, with the period 2π in kx, ky and kz; or give lattice.dos",
  );
}
