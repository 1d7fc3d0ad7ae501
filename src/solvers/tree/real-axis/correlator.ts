import type { MatrixSeries } from "../../../gf/time/matrix-series.js";
import { type Complex, complex } from "../../../linalg/complex.js";
import {
  type CorrelatorOutput,
  CorrelatorTable,
  type ExcitationInput,
  Excitations,
} from "../excitations.js";
import type { TreeSettings } from "../settings.js";

export interface CorrelatorInput<Own = unknown> extends ExcitationInput {
  readonly settings: TreeSettings;
  /** The options of the method that computes the dynamics. */
  readonly own: Own;
  readonly spectralRadius: number;
  readonly seed: number;
}

/**
 * An added electron has energies above zero only, and q reaches far beyond the spectrum of G. So the
 * samples are interpolated about this ω Δt, as high as still keeps ω = 0 in range.
 */
export const CENTRE_ANGLE = 2.2;

/** The starts give the moments at t = 0, so their bonds are this much larger than those that follow. */
const START_MARGIN = 2;

/** The time between two measurements, and their number after t = 0 on the way to maxTime/2. */
export function measurementsOf({ timeStep, stepsPerSample, maxTime }: TreeSettings): {
  interval: number;
  steps: number;
} {
  const interval = timeStep * stepsPerSample;
  return { interval, steps: Math.round(maxTime / (2 * interval)) };
}

/** Excitations whose series is ⟨A(t) B†⟩ or ⟨B† A(t)⟩, twice per interval up to `maxTime`. */
export class ExcitationsInTime extends Excitations {
  constructor(private readonly input: CorrelatorInput) {
    const { discardedWeight, maxBond } = input.settings;
    super(input, { discardedWeight, maxBond: START_MARGIN * maxBond });
  }

  /** The result where there are no starts: the block is full, or empty. */
  vanishing(): CorrelatorOutput {
    const series = this.sampled(() => () => complex(0));
    return { series, shifts: this.shifts, discardedWeight: 0, largestBond: 0 };
  }

  /** The series of a correlator that is known at every time. */
  sampled(valueAt: (time: number) => (row: number, column: number) => Complex): MatrixSeries {
    const { interval, steps } = measurementsOf(this.input.settings);
    const table = new CorrelatorTable(this.input, this.places);
    return table.tabulated(4 * steps + 1, (sample) => valueAt((sample * interval) / 2));
  }
}
