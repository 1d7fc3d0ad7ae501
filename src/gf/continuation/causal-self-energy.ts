import { addScaled, geometricRange, range } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { besideEachOther, columnRange } from "../../linalg/dense/blocks.js";
import { hermitianFunction } from "../../linalg/dense/factorize.js";
import { entry, type Matrix, square, zeros } from "../../linalg/dense/matrix.js";
import {
  applyTo,
  asComplex,
  largestPart,
  minus,
  transpose,
} from "../../linalg/dense/operations.js";
import { isDiagonal } from "../../linalg/dense/small-matrix.js";
import { mapValues } from "../arithmetic.js";
import { coordinates, evaluateOnImaginaryAxis, highFrequencyLimit } from "../evaluate.js";
import type { Gf } from "../gf.js";
import { HatFunctions } from "../hat-functions.js";
import { hilbertTransforms } from "../hat-multipoles.js";
import { frequency, type ImaginaryFrequencyMesh, type RealFrequencyMesh } from "../mesh.js";
import { type MatrixSeries, sampleAt, sampleCount, zeroSeries } from "../time/matrix-series.js";
import type { PoleModel } from "../time/pole-model.js";
import {
  fitJointly,
  type ImaginarySample,
  type JointData,
  type JointFit,
  type TimeData,
} from "./joint-fit.js";

/** What is known of one block of Σ. */
export interface SelfEnergyData extends Pick<JointData, "spectralRadius" | "isGapped"> {
  readonly imaginary: Gf<ImaginaryFrequencyMesh>;
  readonly error?: Gf<ImaginaryFrequencyMesh>;
  /** Σ(iω) has no structure below this frequency. */
  readonly lowest: number;
  /** iΣ(t) without its static part, and the exponentials that continue it. */
  readonly time?: {
    readonly series: MatrixSeries;
    readonly step: number;
    readonly model: PoleModel;
  };
}

type Probe = readonly C.Complex[];

const FREQUENCY_RATIO = 1.5;
/** Σ(iω) is fitted to this share of its error, and to this fraction of its value at best. */
const FITTED = { share: 0.1, fraction: 3e-4 };
/** The density goes on to this multiple of the mesh's range, with steps that grow by a tenth. */
const TAIL_RANGE = 1.4;

/** The nodes of a mesh, and some beyond its ends for the weak tails of Σ. */
export function hatsOn(mesh: RealFrequencyMesh): HatFunctions {
  const inner = coordinates(mesh);
  const outer: number[] = [];
  const step = inner[1] - inner[0];
  for (let x = mesh.max, width = step; x < TAIL_RANGE * mesh.max; ) {
    width = Math.min(1.1 * width, 4 * step);
    x += width;
    outer.push(x);
  }
  return new HatFunctions(
    Float64Array.from([...outer.map((x) => -x).reverse(), ...inner, ...outer]),
  );
}

function along(u: Probe, value: Matrix): C.Complex {
  return C.innerProduct(u, applyTo(value, u));
}

function imaginarySamples(
  { imaginary, error, lowest, spectralRadius }: SelfEnergyData,
  u: Probe,
): ImaginarySample[] {
  const [limit] = highFrequencyLimit(imaginary);
  const moduli = u.map((part) => C.complex(C.abs(part)));
  return geometricRange(lowest, 20 * spectralRadius, FREQUENCY_RATIO).map((omega) => {
    const value = along(u, minus(evaluateOnImaginaryAxis(imaginary, omega)[0], limit));
    const stated = error ? along(moduli, evaluateOnImaginaryAxis(error, omega)[0]) : C.complex(0);
    const allowed = (part: number, size: number): number =>
      FITTED.share * Math.abs(part) + FITTED.fraction * size;
    return {
      omega,
      value,
      error: C.complex(allowed(stated.re, C.abs(value)), allowed(stated.im, Math.abs(value.im))),
    };
  });
}

function timeData(
  { series, step, model }: NonNullable<SelfEnergyData["time"]>,
  u: Probe,
): TimeData {
  const factors = u.flatMap((a) => u.map((b) => C.multiply(C.conjugate(a), b)));
  const values = range(sampleCount(series)).map((sample) =>
    along(u, square(sampleAt(series, sample))),
  );
  const terms = model.flatMap((element, at) =>
    C.abs(factors[at]) > 0
      ? element.map(({ amplitude, pole }) => ({
          amplitude: C.multiply(factors[at], amplitude),
          pole,
        }))
      : [],
  );
  return { step, values: Float64Array.from(values.flatMap(({ re, im }) => [re, im])), terms };
}

function fitAlong(data: SelfEnergyData, hats: HatFunctions, u: Probe): JointFit {
  const imaginary = imaginarySamples(data, u);
  const time = data.time && timeData(data.time, u);
  const { omega, value } = imaginary[imaginary.length - 1];
  if (-omega * value.im > 1e-14 * data.spectralRadius ** 2)
    return fitJointly({ ...data, imaginary, time }, hats);
  return {
    density: new Float64Array(hats.nodes.length),
    timeResidual: new Float64Array(time?.values.length ?? 0),
  };
}

/** A matrix Σ, as its constant and its density at the nodes of some hats. */
export interface CausalSelfEnergy {
  readonly constant: Matrix;
  /** Nodes × elements. */
  readonly density: Matrix;
  /** The difference between the time data and the density, on the diagonal. */
  readonly timeResidual: MatrixSeries;
}

/**
 * Joins the imaginary axis and real time in one positive density. An off-diagonal element comes from
 * the diagonal ones in the bases a + b and a + ib; a negative eigenvalue that this leaves is removed.
 */
export function fitCausalSelfEnergy(data: SelfEnergyData, hats: HatFunctions): CausalSelfEnergy {
  const [constant] = highFrequencyLimit(data.imaginary);
  const size = constant.rows;
  const modes = range(size);
  const unit = (a: number): Probe => modes.map((mode) => C.complex(Number(mode === a)));
  const fits = new Map<string, JointFit>();
  const diagonal = modes.map((a) => {
    // Equal orbitals are fitted once.
    const key = JSON.stringify([imaginarySamples(data, unit(a)), data.time && a]);
    const fit = fits.get(key) ?? fitAlong(data, hats, unit(a));
    fits.set(key, fit);
    return fit;
  });
  const density = zeros(hats.nodes.length, size * size, true);
  const add = (a: number, b: number, factor: C.Complex, values: Float64Array): void => {
    for (const [node, value] of values.entries()) {
      const at = 2 * (node * size * size + a * size + b);
      density.data[at] += factor.re * value;
      density.data[at + 1] += factor.im * value;
    }
  };
  const [probe] = evaluateOnImaginaryAxis(data.imaginary, 0.1 * data.spectralRadius);
  const isSymmetric = largestPart(minus(probe, transpose(probe))) <= 1e-9 * largestPart(probe);
  for (const a of modes) {
    add(a, a, C.complex(1), diagonal[a].density);
    for (const b of modes.slice(a + 1).filter((other) => C.abs(entry(probe, a, other)) > 0)) {
      for (const phase of isSymmetric ? [C.complex(1)] : [C.complex(1), C.complex(0, 1)]) {
        // phase · ρ_ab + conj(phase) · ρ_ba
        const cross = fitAlong(data, hats, unit(a).with(b, phase)).density;
        addScaled(addScaled(cross, -1, diagonal[a].density), -1, diagonal[b].density);
        add(a, b, C.scale(C.conjugate(phase), 0.5), cross);
        add(b, a, C.scale(phase, 0.5), cross);
      }
    }
  }
  for (let node = 0; size > 1 && node < hats.nodes.length; node++) {
    const value = square(
      density.data.subarray(2 * node * size * size, 2 * (node + 1) * size * size),
    );
    if (isDiagonal(value.data, size)) continue;
    value.data.set(asComplex(hermitianFunction(value, (x) => Math.max(0, x))).data);
  }
  const timeResidual = zeroSeries(size, diagonal[0].timeResidual.length / 2);
  for (const [a, fit] of diagonal.entries()) {
    for (let sample = 0; sample < sampleCount(timeResidual); sample++) {
      sampleAt(timeResidual, sample).set(
        fit.timeResidual.subarray(2 * sample, 2 * sample + 2),
        2 * a * (size + 1),
      );
    }
  }
  return { constant, density, timeResidual };
}

/** Each of several Σ on one mesh, as one block. They share the work of the transform. */
export function onRealMesh(
  functions: readonly Pick<CausalSelfEnergy, "constant" | "density">[],
  hats: HatFunctions,
  mesh: RealFrequencyMesh,
): Gf<RealFrequencyMesh>[] {
  const points = range(mesh.size).map((point) => frequency(mesh, point));
  const all = hilbertTransforms(
    hats,
    besideEachOther(...functions.map(({ density }) => density)),
    points,
  );
  let end = 0;
  return functions.map(({ constant, density }) => {
    end += density.columns;
    const { data } = columnRange(all, end - density.columns, end);
    const gf = { mesh, blocks: [{ name: "block", size: constant.rows, data }] };
    return mapValues(gf, (value) => addScaled(value.data, 1, constant.data));
  });
}
