import {
  coordinate,
  type FrequencyMesh,
  frequency,
  type ImaginaryTimeMesh,
  type RealTimeMesh,
} from "../gf/mesh.js";
import { type Matrix, zeros } from "../linalg/dense/matrix.js";
import { matmul } from "../linalg/dense/operations.js";

/** The matrix function Σ_p W_p/(z − ω_p). */
export interface Poles {
  readonly energies: Float64Array;
  /** Complex; row p holds the entries of W_p. */
  readonly weights: Matrix;
}

/** Where a sum of poles will be evaluated. */
export interface Resolution {
  /** The lowest point on the imaginary axis. */
  readonly lowestFrequency: number;
  /** The distance from the real axis, if it is needed. */
  readonly broadening?: number;
}

/** Interpolation on this many nodes is good to 1e-12 on the imaginary axis, 1e-10 on the real. */
const NODES = 18;
/** A compressed sum gives G(t) to about 1e-9 up to this many times 1/broadening. */
export const MAX_TIME_BROADENING = 8;

const NODE_ANGLES = Array.from({ length: NODES }, (_, node) => (Math.PI * (node + 0.5)) / NODES);

interface Panel {
  readonly halfWidth: number;
  /** The poles as they came, until there are more than `NODES`. */
  exact: { energy: number; weight: Float64Array }[];
  /** From then on Σ_p T_k(x_p) W_p, with x from −1 to 1 across the panel, as [k][entry]. */
  moments?: Float64Array;
}

/**
 * Collects poles with Hermitian weights. A thermal Lehmann sum has millions, so the energy axis is
 * cut into panels, each narrower than its distance from any z in use. Across a panel 1/(z − ω) is
 * then a polynomial in ω, and Chebyshev nodes with matching moments can replace its poles.
 */
export class PoleCollector {
  private readonly panels = new Map<number, Panel>();
  /** The real parts on and above the diagonal; if complex, then the imaginary parts too. */
  private readonly packed: Float64Array;

  constructor(
    private readonly size: number,
    private readonly isComplex: boolean,
    private readonly resolution: Resolution,
  ) {
    this.packed = new Float64Array(((size * (size + 1)) / 2) * (isComplex ? 2 : 1));
  }

  /** Adds the pole factor · x x†/(z − energy), for x = re + i im. */
  add(energy: number, factor: number, re: Float64Array, im: Float64Array): void {
    const { size, packed } = this;
    const half = (size * (size + 1)) / 2;
    for (let row = 0, at = 0; row < size; row++) {
      for (let column = row; column < size; column++, at++) {
        packed[at] = factor * (re[row] * re[column] + im[row] * im[column]);
        if (!this.isComplex) continue;
        packed[half + at] = factor * (im[row] * re[column] - re[row] * im[column]);
      }
    }

    const width = this.panelWidth(energy);
    const centre = (Math.floor(energy / width) + 0.5) * width;
    const panel = this.panels.get(centre) ?? { halfWidth: width / 2, exact: [] };
    if (panel.moments) {
      addMoments(panel.moments, (energy - centre) / panel.halfWidth, packed);
      return;
    }
    this.panels.set(centre, panel);
    if (panel.exact.push({ energy, weight: packed.slice() }) <= NODES) return;
    panel.moments = new Float64Array(NODES * packed.length);
    for (const pole of panel.exact) {
      addMoments(panel.moments, (pole.energy - centre) / panel.halfWidth, pole.weight);
    }
    panel.exact = [];
  }

  private panelWidth(energy: number): number {
    const { lowestFrequency, broadening } = this.resolution;
    const unit = broadening ?? lowestFrequency;
    const distance = Math.max(Math.abs(energy), lowestFrequency) / unit;
    if (broadening !== undefined && distance >= 1) return broadening;
    return unit * 2 ** Math.floor(Math.log2(distance));
  }

  poles(): Poles {
    const { size } = this;
    const all = [...this.panels].flatMap(([centre, { halfWidth, exact, moments }]) =>
      moments
        ? NODE_ANGLES.map((angle) => ({
            energy: centre + halfWidth * Math.cos(angle),
            weight: nodeWeight(moments, angle),
          }))
        : exact,
    );
    const weights = zeros(all.length, size * size, true);
    const half = (size * (size + 1)) / 2;
    for (const [pole, { weight }] of all.entries()) {
      for (let row = 0, at = 0; row < size; row++) {
        for (let column = row; column < size; column++, at++) {
          const upper = 2 * ((pole * size + row) * size + column);
          const lower = 2 * ((pole * size + column) * size + row);
          weights.data[upper] = weight[at];
          weights.data[lower] = weight[at];
          if (!this.isComplex) continue;
          weights.data[upper + 1] = weight[half + at];
          weights.data[lower + 1] = -weight[half + at];
        }
      }
    }
    return { energies: Float64Array.from(all, ({ energy }) => energy), weights };
  }
}

function addMoments(moments: Float64Array, x: number, weight: Float64Array): void {
  let polynomial = 1;
  let previous = x;
  for (let order = 0, at = 0; order < NODES; order++) {
    for (let index = 0; index < weight.length; index++) moments[at++] += polynomial * weight[index];
    const next = 2 * x * polynomial - previous;
    previous = polynomial;
    polynomial = next;
  }
}

/** The weight at the node x = cos(angle), by the discrete orthogonality of the T_k. */
function nodeWeight(moments: Float64Array, angle: number): Float64Array {
  const weight = new Float64Array(moments.length / NODES);
  for (let order = 0, at = 0; order < NODES; order++) {
    const factor = ((order === 0 ? 1 : 2) * Math.cos(order * angle)) / NODES;
    for (let index = 0; index < weight.length; index++) weight[index] += factor * moments[at++];
  }
  return weight;
}

export type PoleMesh = FrequencyMesh | RealTimeMesh | ImaginaryTimeMesh;

/** Writes what a pole of weight 1 at each energy gives at one mesh point. */
function fillKernel(
  mesh: PoleMesh,
  point: number,
  energies: Float64Array,
  row: Float64Array,
): void {
  const time = coordinate(mesh, point);
  if (mesh.kind === "real-time") {
    // −i exp(−iωt)
    for (let pole = 0; pole < energies.length; pole++) {
      row[2 * pole] = -Math.sin(energies[pole] * time);
      row[2 * pole + 1] = -Math.cos(energies[pole] * time);
    }
  } else if (mesh.kind === "imaginary-time") {
    for (let pole = 0; pole < energies.length; pole++) {
      const omega = energies[pole];
      row[2 * pole] = -1 / (Math.exp(time * omega) + Math.exp((time - mesh.beta) * omega));
    }
  } else {
    const { re, im } = frequency(mesh, point);
    for (let pole = 0; pole < energies.length; pole++) {
      const detuning = re - energies[pole];
      const inverse = 1 / (detuning * detuning + im * im);
      row[2 * pole] = detuning * inverse;
      row[2 * pole + 1] = -im * inverse;
    }
  }
}

/** The function, or its transform to time, on a mesh. Row n holds its entries at point n. */
export function evaluatePoles({ energies, weights }: Poles, mesh: PoleMesh): Matrix {
  const values = zeros(mesh.size, weights.columns, true);
  if (energies.length === 0) return values;
  const kernel = zeros(Math.min(32, mesh.size), energies.length, true);
  const rowLength = 2 * energies.length;
  for (let first = 0; first < mesh.size; first += kernel.rows) {
    const rows = Math.min(kernel.rows, mesh.size - first);
    for (let row = 0; row < rows; row++) {
      fillKernel(mesh, first + row, energies, kernel.data.subarray(row * rowLength));
    }
    const part = { ...kernel, rows, data: kernel.data.subarray(0, rows * rowLength) };
    values.data.set(matmul(part, weights).data, 2 * first * weights.columns);
  }
  return values;
}
