import { type MatrixSeries, seriesIndex, zeroSeries } from "../../gf/time/matrix-series.js";
import type * as C from "../../linalg/complex.js";
import {
  adjoint,
  anticommutator,
  c,
  cDag,
  commutator,
  type OperatorSum,
  product,
  sum,
} from "../../models/operator-sum.js";
import { FermionNetwork } from "../../mps/fermion-network.js";
import { expectation } from "../../mps/measure.js";
import { applyOperator } from "../../mps/operators/apply-operator.js";
import type { TreeOperator } from "../../mps/operators/tree-operator.js";
import { unpackState } from "../../mps/packed-state.js";
import { stateNorm, type TreeState } from "../../mps/tree-state.js";
import type { CorrelatorInput, CorrelatorOutput } from "./correlator.js";

/** A start with less norm than this adds nothing that could be seen. */
const NEGLIGIBLE_NORM = 1e-9;

/** The ground state with c or q of one block applied, and the series that their dynamics fill. */
export class Excitations {
  readonly network: FermionNetwork;
  readonly hamiltonian: TreeOperator;
  /** That of the ground state under `hamiltonian`. */
  readonly groundEnergy: number;
  /** For each mode, its static self-energy in this ground state. */
  readonly shifts: readonly number[];
  /** Those that do not vanish. */
  readonly starts: readonly TreeState[];
  /** The time between two measurements, and their number after t = 0 on the way to maxTime/2. */
  readonly interval: number;
  readonly steps: number;
  /** The place of each start among (c_1 … c_n, q_1 … q_n). */
  private readonly places: readonly number[];

  constructor(private readonly input: CorrelatorInput) {
    const { model, settings, modes, addsElectron } = input;
    const network = new FermionNetwork(model.topology, model.charges);
    const ground = unpackState(network, input.ground.state);
    const forces = modes.map((mode) => commutator(c(mode), model.interaction));
    this.network = network;
    this.hamiltonian = network.operator(model.hamiltonian);
    this.groundEnergy = input.ground.energy - model.energyOffset;
    this.shifts = modes.map((mode, index) =>
      expectation(ground, network.operator(anticommutator(forces[index], cDag(mode)))),
    );
    const excite = (operator: OperatorSum): TreeState =>
      applyOperator(network.operator(addsElectron ? adjoint(operator) : operator), ground, {
        discardedWeight: 1e-2 * settings.discardedWeight,
      }).state;
    const all = [
      ...modes.map(c),
      ...modes.map((mode, index) => sum(forces[index], product(-this.shifts[index], c(mode)))),
    ].map(excite);
    this.places = [...all.keys()].filter((place) => stateNorm(all[place]) > NEGLIGIBLE_NORM);
    this.starts = this.places.map((place) => all[place]);
    this.interval = settings.timeStep * settings.stepsPerSample;
    this.steps = Math.round(settings.maxTime / (2 * this.interval));
  }

  emptySeries(samples: number): MatrixSeries {
    return zeroSeries(2 * this.input.modes.length, samples);
  }

  /** The result where there are no starts: the block is full, or empty. */
  vanishing(): CorrelatorOutput {
    const series = this.emptySeries(4 * this.steps + 1);
    return { series, shifts: this.shifts, discardedWeight: 0, largestBond: 0 };
  }

  /** Stores ⟨start_row| exp(−i(H − E₀)t) |start_column⟩, of which ⟨B† A(t)⟩ is the conjugate. */
  record(
    series: MatrixSeries,
    sample: number,
    row: number,
    column: number,
    value: C.Complex,
  ): void {
    const at = seriesIndex(series.size, sample, this.places[row], this.places[column]);
    series.data.set([value.re, this.input.addsElectron ? value.im : -value.im], at);
  }

  /** The series of a correlator that is known at every time, twice per interval. */
  sampled(valueAt: (time: number) => (row: number, column: number) => C.Complex): MatrixSeries {
    const series = this.emptySeries(4 * this.steps + 1);
    for (let sample = 0; sample <= 4 * this.steps; sample++) {
      const element = valueAt((sample * this.interval) / 2);
      for (const row of this.starts.keys()) {
        for (const column of this.starts.keys()) {
          this.record(series, sample, row, column, element(row, column));
        }
      }
    }
    return series;
  }
}
