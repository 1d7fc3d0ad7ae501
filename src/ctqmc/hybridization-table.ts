/** Δ_ab(τ) on (−β, β) as piecewise cubics. Plain data. */
export interface HybridizationTable {
  readonly modes: number;
  /** Of (0, β). */
  readonly intervals: number;
  readonly intervalsPerTime: number;
  /** Where the cubics of Re Δ_ab start, at 2 · (a · modes + b); one further, those of Im Δ_ab. */
  readonly offsets: Int32Array;
  /** Four for each interval, in ascending powers of the position within it. */
  readonly coefficients: Float64Array;
}

/** Cubics through four neighbouring samples, first negated for τ < 0 and then as they are. */
function piecewiseCubics(samples: Float64Array): Float64Array {
  const intervals = samples.length - 1;
  const cubics = new Float64Array(8 * intervals);
  for (let interval = 0; interval < intervals; interval++) {
    const first = Math.min(Math.max(interval - 1, 0), intervals - 3);
    const [y0, y1, y2, y3] = samples.subarray(first, first + 4);
    const cubic = (y3 - 3 * y2 + 3 * y1 - y0) / 6;
    const quadratic = (y2 - 2 * y1 + y0) / 2 + 3 * cubic * (interval - first - 1);
    const linear = samples[interval + 1] - samples[interval] - quadratic - cubic;
    for (const [power, value] of [samples[interval], linear, quadratic, cubic].entries()) {
      cubics[4 * interval + power] = -value;
      cubics[4 * (intervals + interval) + power] = value;
    }
  }
  return cubics;
}

/**
 * @param samplesOf Δ_ab at τ = 0, β / intervals, … β as (re, im) pairs, or nothing if it vanishes.
 *   Elements for which it returns the same array share their storage.
 */
export function tabulateHybridization(
  { beta, modes, intervals }: { beta: number; modes: number; intervals: number },
  samplesOf: (a: number, b: number) => Float64Array | undefined,
): HybridizationTable {
  const length = 8 * intervals;
  const functions: Float64Array[] = [new Float64Array(length)];
  const store = (samples: Float64Array, part: number): number => {
    const values = samples.filter((_, index) => index % 2 === part);
    if (values.every((value) => value === 0)) return 0;
    return length * (functions.push(piecewiseCubics(values)) - 1);
  };
  const stored = new Map<Float64Array, number[]>();
  const offsets = new Int32Array(2 * modes * modes);
  for (let element = 0; element < modes * modes; element++) {
    const samples = samplesOf(Math.floor(element / modes), element % modes);
    if (!samples) continue;
    const parts = stored.get(samples) ?? [store(samples, 0), store(samples, 1)];
    stored.set(samples, parts);
    offsets.set(parts, 2 * element);
  }
  const coefficients = new Float64Array(length * functions.length);
  for (const [index, cubics] of functions.entries()) coefficients.set(cubics, index * length);
  return { modes, intervals, intervalsPerTime: intervals / beta, offsets, coefficients };
}

/** Operators of one kind. */
interface Ends {
  readonly times: Float64Array;
  readonly modes: Int32Array;
}

/**
 * Writes Δ_ab(τ′ − τ) between one end and the first `count` ends of the other kind to `out`.
 *
 * @param direction 1 if the one end is the creator (a, τ′), and −1 if it is the annihilator (b, τ)
 * @param part 0 for the real and 1 for the imaginary part
 */
export function fillLines(
  { modes, intervals, intervalsPerTime, offsets, coefficients }: HybridizationTable,
  own: Ends,
  end: number,
  { times, modes: otherModes }: Ends,
  count: number,
  direction: number,
  part: number,
  out: Float64Array,
  start: number,
): void {
  const time = own.times[end];
  const scale = direction * intervalsPerTime;
  const first = 2 * own.modes[end] * (direction > 0 ? modes : 1) + part;
  const step = direction > 0 ? 2 : 2 * modes;
  for (let index = 0; index < count; index++) {
    const position = (time - times[index]) * scale + intervals;
    const interval = position | 0;
    const x = position - interval;
    const at = offsets[first + step * otherModes[index]] + 4 * interval;
    out[start + index] =
      coefficients[at] +
      x * (coefficients[at + 1] + x * (coefficients[at + 2] + x * coefficients[at + 3]));
  }
}
