import { evaluateOnImaginaryAxis } from "../gf/evaluate.js";
import type { FrequencyGf } from "../gf/gf.js";
import { coordinate, type ImaginaryFrequencyMesh } from "../gf/mesh.js";
import { dot, geometricRange, largestModulus, range } from "../linalg/arrays.js";
import { multiplyInto } from "../linalg/dense/small-matrix.js";
import { greenScales } from "../solvers/accuracy.js";

/** The first Matsubara frequencies judge convergence; some higher ones help the mixer. */
const JUDGED_FREQUENCIES = 20;
const HIGHER_FREQUENCIES = 8;

const PROBE_RATIO = 1.6;

export function probeFrequencies(beta: number): number[] {
  const higher = Array.from(
    { length: HIGHER_FREQUENCIES },
    (_, step) => JUDGED_FREQUENCIES * 1.5 ** (step + 0.5),
  );
  return [...range(JUDGED_FREQUENCIES), ...higher].map(
    (n) => ((2 * Math.round(n) + 1) * Math.PI) / beta,
  );
}

/** Every scale of the mesh up to the spectrum's end, for a solver that resolves them all. */
export function wholeAxisProbes(mesh: ImaginaryFrequencyMesh, spectralRadius: number): number[] {
  const lowest = (mesh.beta ? 1 : 10) * coordinate(mesh, 0);
  return geometricRange(lowest, Math.max(spectralRadius, 3 * lowest), PROBE_RATIO);
}

export function minus(a: Float64Array, b: Float64Array): Float64Array {
  return a.map((value, at) => value - b[at]);
}

/** Measures local functions at the probe frequencies, on the scale of the lattice G. */
export class GreenNorm {
  /** One representative of each set of equivalent blocks. */
  readonly blocks: readonly number[];
  /** Where the matrix of each probe and block lies in a sample. */
  private readonly matrices: { probe: number; start: number; size: number }[] = [];
  private readonly green: Float64Array;

  /** @param sources for each block, its representative */
  constructor(
    private readonly probes: readonly number[],
    localGreen: FrequencyGf,
    readonly sources: readonly number[],
  ) {
    this.blocks = [...new Set(sources)];
    let start = 0;
    for (const probe of probes.keys()) {
      for (const block of this.blocks) {
        const { size } = localGreen.imaginary.blocks[block];
        this.matrices.push({ probe, start, size });
        start += 2 * size ** 2;
      }
    }
    this.green = this.sample(localGreen);
  }

  /** Indexed [probe][block][row][column][re, im]. */
  sample({ imaginary }: FrequencyGf): Float64Array {
    return Float64Array.from(
      this.probes.flatMap((omega) => {
        const values = evaluateOnImaginaryAxis(imaginary, omega);
        return this.blocks.flatMap((block) => [...values[block].data]);
      }),
    );
  }

  /** G·δΣ·G: the change in G that samples of δΣ cause. */
  weigh(change: Float64Array): Float64Array {
    const result = new Float64Array(change.length);
    for (const { start, size } of this.matrices) {
      const [green, half] = [this.green.subarray(start), new Float64Array(2 * size ** 2)];
      multiplyInto(half, green, change.subarray(start), size);
      multiplyInto(result.subarray(start), half, green, size);
    }
    return this.scaled(result);
  }

  /** Samples of a change in G, in the units of `weigh`. */
  scaled(change: Float64Array): Float64Array {
    return change;
  }

  /** The largest |δG_ab|/√|G_aa G_bb| at the judged frequencies. */
  relative(change: Float64Array): number {
    const { green } = this;
    let largest = 0;
    for (const { probe, start, size } of this.matrices) {
      if (probe >= JUDGED_FREQUENCIES) break;
      const modulus = (data: Float64Array, row: number, column: number): number => {
        const at = start + 2 * (row * size + column);
        return Math.hypot(data[at], data[at + 1]);
      };
      for (let a = 0; a < size; a++) {
        for (let b = 0; b < size; b++) {
          const scale = Math.sqrt(modulus(green, a, a) * modulus(green, b, b));
          largest = Math.max(largest, modulus(change, a, b) / scale);
        }
      }
    }
    return largest;
  }

  /** The largest relative change of G that the norm judges. */
  largest(change: Float64Array): number {
    return this.relative(change);
  }

  difference(green: FrequencyGf): number {
    return this.relative(minus(this.sample(green), this.green));
  }

  /** The cosine between two changes of Σ. */
  alignment(first: Float64Array, second: Float64Array): number {
    const [a, b] = [this.weigh(first), this.weigh(second)];
    return dot(a, b) / (Math.sqrt(dot(a, a) * dot(b, b)) || 1);
  }
}

/** Measures a change of G against G itself at every probe, so that all energy scales count alike. */
export class RelativeNorm extends GreenNorm {
  private readonly scales: Float64Array;

  constructor(probes: readonly number[], localGreen: FrequencyGf, sources: readonly number[]) {
    super(probes, localGreen, sources);
    const values = probes.map((omega) => evaluateOnImaginaryAxis(localGreen.imaginary, omega));
    const byBlock = this.blocks.map((block) => greenScales(values.map((blocks) => blocks[block])));
    const ofMatrix = (modes: readonly number[]): number[] =>
      modes.flatMap((a) => modes.flatMap((b) => [Math.sqrt(a * b), Math.sqrt(a * b)]));
    this.scales = Float64Array.from(
      probes.flatMap((_, probe) => byBlock.flatMap((scales) => ofMatrix(scales[probe]))),
    );
  }

  override largest(change: Float64Array): number {
    return largestModulus(this.scaled(change));
  }

  override scaled(change: Float64Array): Float64Array {
    return change.map((value, at) => value / this.scales[at]);
  }
}
