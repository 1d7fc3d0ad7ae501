// T(k) for all momenta of one packet on a line: the weight that runs right with the momentum k
// after the collision, over that before it (Wang and Midgley 2007, section IV.A).
import * as C from "../linalg/complex.js";
import { densityOf, type Grid, onPositions, positions, weighted } from "./grid.js";
import type { Stepper } from "./stepper.js";
import type { WaveStepper } from "./wave-stepper.js";

export interface TransmissionOptions {
  /** Positive momenta at which the packet has weight. */
  readonly momenta: readonly number[];
  /** The free dispersion, that of the region where the potential has vanished. */
  readonly energyOf: (k: number) => number;
  /**
   * Now and then, a smooth mask splits off what lies beyond |x| = `at`. That part moves on freely
   * in momentum space, so the grid need not hold it. `speed` is that of the fastest waves.
   */
  readonly split?: Split;
}

export interface Split {
  readonly at: number;
  readonly speed: number;
}

/** The mask rises over the inner half of the outer region. */
function rampOf(grid: Grid, { at }: Split): number {
  return (-positions(grid, 0)[0] - at) / 2;
}

/** The longest time in which nothing crosses the outer half. A mask that comes often reflects. */
export function splitInterval(grid: Grid, split: Split): number {
  return rampOf(grid, split) / split.speed;
}

export class PacketTransmission implements Stepper {
  readonly conserved: readonly string[];
  private readonly xs: Float64Array;
  private readonly initial: readonly C.Complex[];
  private readonly mask: Float64Array | undefined;
  private readonly stride: number = 1;
  private steps = 0;
  /** What has been split off, carried back freely to t = 0. */
  private outer: readonly C.Complex[];

  constructor(
    private readonly wave: WaveStepper,
    private readonly options: TransmissionOptions,
  ) {
    const { grid } = wave.propagator;
    const { momenta, split } = options;
    this.xs = positions(grid, 0);
    this.initial = this.amplitudes(wave.psi);
    this.outer = momenta.map(() => C.complex(0));
    this.conserved = split ? [] : wave.conserved;
    if (!split) return;
    const ramp = rampOf(grid, split);
    this.stride = Math.max(1, Math.floor(splitInterval(grid, split) / wave.propagator.timeStep));
    this.mask = onPositions(grid, (x) => {
      const depth = Math.min(Math.max((Math.abs(x) - split.at) / ramp, 0), 1);
      return Math.sin((Math.PI / 2) * Math.sin((Math.PI / 2) * depth) ** 2) ** 2;
    });
  }

  get time(): number {
    return this.wave.time;
  }

  advance(): void {
    const { wave, mask } = this;
    wave.advance();
    if (!mask || ++this.steps % this.stride !== 0) return;
    const split = this.amplitudes(weighted(mask, wave.psi));
    this.outer = this.outer.map((amplitude, index) => C.add(amplitude, split[index]));
    wave.psi = wave.psi.map((value, at) => value * (1 - mask[at >> 1]));
  }

  density(): Float64Array {
    return densityOf(this.wave.psi, this.xs.length);
  }

  observables(): Record<string, number> {
    return this.wave.observables();
  }

  /** It is the transmission once the packet has left the potential. */
  transmissions(): number[] {
    return this.amplitudes(this.wave.psi).map(
      (inner, index) => (C.abs(C.add(inner, this.outer[index])) / C.abs(this.initial[index])) ** 2,
    );
  }

  /** exp(iE_k t) Σ exp(−ikx) ψ(x) */
  private amplitudes(psi: Float64Array): C.Complex[] {
    const { momenta, energyOf } = this.options;
    return momenta.map((k) => {
      const offset = energyOf(k) * this.wave.time;
      let [re, im] = [0, 0];
      for (let at = 0; at < this.xs.length; at++) {
        const angle = offset - k * this.xs[at];
        const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
        re += cosine * psi[2 * at] - sine * psi[2 * at + 1];
        im += cosine * psi[2 * at + 1] + sine * psi[2 * at];
      }
      return { re, im };
    });
  }
}
