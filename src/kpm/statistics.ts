/** The sum of the records of some vectors. Different bins are statistically independent. */
export interface Bin {
  readonly count: number;
  readonly sum: Float64Array;
}

export interface Estimate {
  readonly values: Float64Array;
  /** Standard errors. Absent for an exact trace, and for a single random vector. */
  readonly errors?: Float64Array;
}

export function addTo(target: Float64Array, values: Float64Array): Float64Array {
  for (let index = 0; index < target.length; index++) target[index] += values[index];
  return target;
}

/** f of the mean record, with its error by the jackknife, which also holds for ratios. */
export function jackknife(
  bins: readonly Bin[],
  f: (mean: Float64Array) => Float64Array = (mean) => mean,
): Estimate {
  const count = bins.reduce((sum, bin) => sum + bin.count, 0);
  const total = bins.map(({ sum }) => sum).reduce(addTo, new Float64Array(bins[0].sum.length));
  const values = f(total.map((sum) => sum / count));
  if (bins.length < 2) return { values };
  const partial = bins.map((bin) =>
    f(total.map((sum, index) => (sum - bin.sum[index]) / (count - bin.count))),
  );
  const errors = values.map((_, index) => {
    const mean = partial.reduce((sum, part) => sum + part[index], 0) / bins.length;
    const squares = partial.reduce((sum, part) => sum + (part[index] - mean) ** 2, 0);
    return Math.sqrt((squares * (bins.length - 1)) / bins.length);
  });
  return { values, errors };
}

/** Cuts an estimate into consecutive pieces of one length. */
export function pieces({ values, errors }: Estimate, length: number): Estimate[] {
  return Array.from({ length: values.length / length }, (_, index) => ({
    values: values.slice(index * length, (index + 1) * length),
    errors: errors?.slice(index * length, (index + 1) * length),
  }));
}

export function concatenate(parts: readonly ArrayLike<number>[]): Float64Array {
  const whole = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
