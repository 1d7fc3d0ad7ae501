import { addScaled } from "../linalg/arrays.js";
import { eigh, hermitianFunction } from "../linalg/dense/factorize.js";
import { asComplex } from "../linalg/dense/operations.js";
import { dissipativePart, hermitianPart, isDiagonal } from "../linalg/dense/small-matrix.js";
import { mapWithFrequency } from "./arithmetic.js";
import { type Gf, type GfBlock, valueAt, zeroGf } from "./gf.js";
import { hilbertTransform } from "./hilbert-transform.js";
import type { FrequencyMesh } from "./mesh.js";

const PROBES = 41;

/** −(f − f†)/2πi, without the negative eigenvalues that rounding leaves. */
function densityAt(block: GfBlock, point: number): Float64Array {
  const value = valueAt(block, point);
  const data = dissipativePart(value.data, block.size).map((x) => -x / Math.PI);
  if (isDiagonal(data, block.size)) return data.map((x) => Math.max(0, x));
  const density = { ...value, data };
  if (eigh(density).values[0] >= 0) return data;
  return asComplex(hermitianFunction(density, (x) => Math.max(0, x))).data;
}

/** A retarded matrix function, rebuilt from its imaginary part on ascending real frequencies. */
export class KramersKronig {
  /** For each block and each real number of a matrix, the density at every frequency. */
  readonly densities: readonly (readonly Float64Array[])[];

  constructor(
    readonly frequencies: readonly number[],
    private readonly blocks: readonly GfBlock[],
  ) {
    this.densities = blocks.map((block) => {
      const parts = frequencies.map((_, at) => densityAt(block, at));
      return Array.from(parts[0], (_, at) => Float64Array.from(parts, (part) => part[at]));
    });
  }

  /** ∫ ρ(x) dx/(z − x) of one block, for Im z > 0. */
  at(block: number, z: { re: number; im: number }): Float64Array {
    const densities = this.densities[block];
    const value = new Float64Array(densities.length);
    for (let at = 0; at < value.length; at += 2) {
      const ofReal = hilbertTransform(this.frequencies, densities[at], z);
      const ofImaginary = hilbertTransform(this.frequencies, densities[at + 1], z);
      value[at] = ofReal.re - ofImaginary.im;
      value[at + 1] = ofReal.im + ofImaginary.re;
    }
    return value;
  }

  on<M extends FrequencyMesh>(mesh: M): Gf<M> {
    return mapWithFrequency(zeroGf(mesh, this.blocks), ({ data }, z, block) =>
      data.set(this.at(block, z)),
    );
  }

  /** For each block, the median of what the given real part has beyond the transform. */
  constants(): Float64Array[] {
    const { frequencies } = this;
    const im = 1e-9 * (frequencies[frequencies.length - 1] - frequencies[0]);
    return this.blocks.map((block, index) => {
      const excesses = Array.from({ length: PROBES }, (_, probe) => {
        const point = Math.floor(((probe + 0.5) * frequencies.length) / PROBES);
        const excess = valueAt(block, point).data.slice();
        addScaled(excess, -1, this.at(index, { re: frequencies[point], im }));
        return hermitianPart(excess, block.size);
      });
      return excesses[0].map(
        (_, at) => excesses.map((excess) => excess[at]).sort((a, b) => a - b)[PROBES >> 1],
      );
    });
  }
}
