import { addScaled, sumOf } from "./arrays.js";

export function mean(values: readonly number[]): number {
  return sumOf(values) / values.length;
}

/** The unbiased variance of one value. NaN if only one is given. */
export function variance(values: readonly number[]): number {
  const centre = mean(values);
  return values.reduce((sum, value) => sum + (value - centre) ** 2, 0) / (values.length - 1);
}

/** The correlation between neighbours within each series, about the mean of all. */
export function neighbourCorrelation(series: readonly (readonly number[])[]): number {
  const all = series.flat();
  const centre = mean(all);
  const products = series.flatMap((values) =>
    values.slice(1).map((value, index) => (value - centre) * (values[index] - centre)),
  );
  return mean(products) / variance(all) || 0;
}

/** The variance between the series' means over what the scatter within them predicts (Fisher's F). */
export function varianceRatio(series: readonly (readonly number[])[]): number {
  return (series[0].length * variance(series.map(mean))) / mean(series.map(variance)) || 0;
}

/** The least-squares line through some points, with the standard error that their scatter gives it at x = 0. */
export function straightLine(
  x: readonly number[],
  y: readonly number[],
): { intercept: number; slope: number; interceptError: number } {
  const [centre, level] = [mean(x), mean(y)];
  const spread = sumOf(x.map((value) => (value - centre) ** 2));
  const slope = sumOf(x.map((value, at) => (value - centre) * (y[at] - level))) / spread;
  const intercept = level - slope * centre;
  const scatter =
    sumOf(x.map((value, at) => (y[at] - intercept - slope * value) ** 2)) / (x.length - 2);
  return {
    intercept,
    slope,
    interceptError: Math.sqrt(scatter * (1 / x.length + centre ** 2 / spread)),
  };
}

/** An estimate from all bins, followed by those that leave out one bin each. */
export type Resampled<Value> = readonly Value[];

/** The jackknife standard error of every entry. */
export function jackknifeErrors(samples: Resampled<ArrayLike<number>>): Float64Array {
  const [whole, ...partial] = samples;
  const sums = new Float64Array(whole.length);
  const squares = new Float64Array(whole.length);
  for (const sample of partial) {
    for (let at = 0; at < whole.length; at++) {
      const deviation = (sample[at] ?? 0) - whole[at];
      sums[at] += deviation;
      squares[at] += deviation * deviation;
    }
  }
  const count = partial.length;
  return squares.map((square, at) =>
    Math.sqrt((Math.max(0, square - sums[at] ** 2 / count) * (count - 1)) / count),
  );
}

/** The sum of the records of some samples. Different bins are statistically independent. */
export interface Bin {
  readonly count: number;
  readonly sum: Float64Array;
}

export interface Estimate {
  readonly values: Float64Array;
  /** Standard errors. Absent if there is only one bin, as for an exact trace. */
  readonly errors?: Float64Array;
}

/** f of the mean record, with its error by the jackknife, which also holds for ratios. */
export function jackknife(
  bins: readonly Bin[],
  f: (mean: Float64Array) => Float64Array = (mean) => mean,
): Estimate {
  const count = bins.reduce((sum, bin) => sum + bin.count, 0);
  const total = new Float64Array(bins[0].sum.length);
  for (const { sum } of bins) addScaled(total, 1, sum);
  const values = f(total.map((sum) => sum / count));
  if (bins.length < 2) return { values };
  const partial = bins.map((bin) =>
    f(total.map((sum, index) => (sum - bin.sum[index]) / (count - bin.count))),
  );
  return { values, errors: jackknifeErrors([values, ...partial]) };
}

/** Cuts an estimate into consecutive pieces of one length. */
export function pieces({ values, errors }: Estimate, length: number): Estimate[] {
  return Array.from({ length: values.length / length }, (_, index) => ({
    values: values.slice(index * length, (index + 1) * length),
    errors: errors?.slice(index * length, (index + 1) * length),
  }));
}

/**
 * The error of the mean of successive iterations: their own errors combined, or what the scatter
 * shows if that is more. Each inherits noise from the one before, so two count as one value.
 */
export function standardError(values: readonly number[], errors: readonly number[] = []): number {
  const count = values.length;
  const scatter = count > 1 ? Math.sqrt(variance(values) / count) : 0;
  return Math.SQRT2 * Math.max(scatter, Math.hypot(...errors) / count);
}
