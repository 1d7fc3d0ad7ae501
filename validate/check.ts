/** One line of the table that `npm run validate` prints. */
export interface Row {
  /** The source of the expected value, such as "Bauernfeind 2017" or "exact". */
  readonly paper: string;
  readonly check: string;
  readonly expected: string;
  readonly measured: string;
  readonly pass: boolean;
}

/** The default export of a file in `validate/`: an async generator, or a function giving rows. */
export type Check = () => AsyncIterable<Row> | Iterable<Row> | Promise<Iterable<Row>>;

/** A row for |measured − expected| ≤ tolerance. NaN fails. */
export function near(
  paper: string,
  check: string,
  values: { readonly measured: number; readonly expected: number; readonly tolerance: number },
): Row {
  const { measured, expected, tolerance } = values;
  return {
    paper,
    check,
    expected: `${Number(expected.toPrecision(9))} ± ${Number(tolerance.toPrecision(2))}`,
    measured: `${Number(measured.toPrecision(9))}`,
    pass: Math.abs(measured - expected) <= tolerance,
  };
}

/** A row for measured ≤ limit. NaN fails. */
export function atMost(paper: string, check: string, measured: number, limit: number): Row {
  const pass = measured <= limit;
  return { paper, check, expected: `≤ ${limit}`, measured: measured.toPrecision(3), pass };
}

/** A row for measured ≥ limit. NaN fails. */
export function atLeast(paper: string, check: string, measured: number, limit: number): Row {
  const pass = measured >= limit;
  return { paper, check, expected: `≥ ${limit}`, measured: measured.toPrecision(3), pass };
}

/** A row for a statement that is true or false, with what was seen. */
export function holds(paper: string, check: string, pass: boolean, measured: string): Row {
  return { paper, check, expected: "yes", measured: `${pass ? "yes" : "no"}: ${measured}`, pass };
}
