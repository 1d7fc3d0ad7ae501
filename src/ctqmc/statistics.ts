export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** The unbiased variance of one value. */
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
