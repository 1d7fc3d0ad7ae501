/** A column that a release printed wrongly. Its name, place and length are still compared. */
export interface Correction {
  readonly release: string;
  readonly quantity: string;
  readonly column: string;
  /** The names of the archives that it concerns. Default: all. */
  readonly archives?: readonly string[];
  /** What was wrong, and the test that shows today's figure to be right. */
  readonly reason: string;
}

export const CORRECTIONS: readonly Correction[] = [
  {
    release: "02d4632",
    quantity: "quasiparticles",
    column: "error_Z",
    archives: ["dmft", "impurity"].flatMap((task) =>
      ["ftps", "chemps", "correction-vector"].map((solver) => `${task}-${solver}`),
    ),
    reason:
      "It left out the resolution 2/T of the time window, and so differed from the error that " +
      'the run stated. See "export gives the Z and error of the run" in test/tasks/shared.',
  },
];

/** Findings of `check` that a release let pass, and that are right to fail. */
export const WRONGLY_HOLDING: readonly { archive: string; finding: string; reason: string }[] = [
  {
    archive: "two-sites",
    finding: "site 1: impurity against lattice filling",
    reason:
      "The run stopped after one cycle, and its impurity and lattice differ by more than three " +
      "of its stated errors. The limit was a constant that did not follow from them.",
  },
];

/** Limits that the solver of 02d4632 enforced, though its schema did not state them. */
export const UNSTATED_LIMITS: Record<string, readonly [least: number, most: number]> = {
  "solver(cthyb).cycles": [16, 1e12],
  "solver(cthyb).chains": [2, 4096],
  "solver(cthyb).cycle_length": [1, 1e9],
  "solver(cthyb).windows": [1, 1e4],
  ".discarded_weight": [0, 1e-3],
  ".ground_discarded_weight": [0, 1e-3],
};
