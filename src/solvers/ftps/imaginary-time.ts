import { mapValues, subtract } from "../../gf/arithmetic.js";
import { type Gf, zeroGf } from "../../gf/gf.js";
import { coordinate, type ImaginaryFrequencyMesh } from "../../gf/mesh.js";
import { type MatrixSeries, sampleAt } from "../../gf/time/matrix-series.js";
import { addScaled } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { solve } from "../../linalg/dense/factorize.js";
import { entry, type Matrix, square } from "../../linalg/dense/matrix.js";
import { linearCombination, matmul, submatrix } from "../../linalg/dense/operations.js";
import { blockShapes } from "../../models/impurity-problem.js";
import { sum } from "../../models/operator-sum.js";
import { ritzSpectrum } from "../../mps/dynamics/ritz-spectrum.js";
import { Tdvp } from "../../mps/dynamics/tdvp.js";
import { largestBond, normalize, stateNorm, type TreeState } from "../../mps/tree-state.js";
import { defineJob, type JobContext } from "../../runtime/executor.js";
import { modulus } from "../impurity-dyson.js";
import type { CorrelatorInput, CorrelatorOutput } from "../tree/correlator.js";
import { Excitations } from "../tree/excitations.js";
import { copyModes } from "../tree/mode-matrices.js";
import {
  averagedCorrelator,
  type SpectraInput,
  type SpectraOutput,
  splitStaticPart,
  withGreen,
} from "../tree/spectra-job.js";

// Evolution in imaginary time, for results on the imaginary axis alone. Here a correlator's series
// holds its value at τ = 0, then its resolvent at each frequency, and then a rougher resolvent.

/** The first step, in units of 1/spectralRadius. Each later one doubles the time. */
const FIRST_STEP = 0.5;

/** The resolvents between the starts, from the levels of H in the span of `states`. */
function recordResolvents(
  excitations: Excitations,
  states: readonly TreeState[],
  { mesh, addsElectron }: CorrelatorInput,
  series: MatrixSeries,
  firstSample: number,
): void {
  const { energies, amplitudes } = ritzSpectrum(excitations.hamiltonian, states);
  const norms = excitations.starts.map(stateNorm);
  const gaps = energies.map((energy) => energy - excitations.groundEnergy);
  for (const row of norms.keys()) {
    for (const column of norms.keys()) {
      const residues = Array.from(gaps, (_, level) => {
        const [bra, ket] = [row, column].map((at) =>
          C.scale(entry(amplitudes, level, at), norms[at]),
        );
        return C.multiply(C.conjugate(bra), ket);
      });
      excitations.record(series, 0, row, column, residues.reduce(C.add));
      // 1/(iω − E) for an added electron; for a removed one, the conjugate of 1/(iω + E).
      const sign = addsElectron ? 1 : -1;
      for (let point = 0; point < mesh.size; point++) {
        const omega = coordinate(mesh, point);
        const terms = residues.map((residue, level) =>
          C.divide(residue, C.complex(-sign * gaps[level], sign * omega)),
        );
        excitations.record(series, firstSample + point, row, column, terms.reduce(C.add));
      }
    }
  }
}

/**
 * The states exp(−τH)|start⟩ at doubling times span the resolvent at all imaginary frequencies.
 * H is diagonalised in that span, so errors of the time steps hardly matter, and Σ is causal.
 */
export function resolventsFromImaginaryTime(
  input: CorrelatorInput,
  context: JobContext,
): CorrelatorOutput {
  const { model, settings, mesh, seed } = input;
  const excitations = new Excitations(input);
  const { starts, shifts, network, groundEnergy } = excitations;
  const series = excitations.emptySeries(1 + 2 * mesh.size);
  if (starts.length === 0) return { ...excitations.vanishing(), series };

  const shifted = network.operator(sum(model.hamiltonian, -groundEnergy));
  const truncation = { discardedWeight: settings.discardedWeight, maxBond: settings.maxBond };
  const firstStep = FIRST_STEP / input.spectralRadius;
  const steps = 1 + Math.ceil(Math.log2(settings.maxTime / (2 * firstStep)));
  const layers = [starts.map(normalize)];
  let discardedWeight = 0;
  for (let step = 0; step < steps; step++) {
    const duration = firstStep * 2 ** Math.max(0, step - 1);
    const substeps = Math.ceil(duration / (4 * settings.timeStep));
    const options = { exponent: C.complex(-duration / substeps), truncation, seed };
    const evolved = layers[step].map((start) => {
      let state = start;
      for (let substep = 0; substep < substeps; substep++) {
        const evolution = new Tdvp(shifted, state, options);
        evolution.step();
        discardedWeight += evolution.discardedWeight / starts.length;
        state = normalize(evolution.state);
      }
      return state;
    });
    layers.push(evolved);
    context.report({ phase: "imaginary time", fraction: (step + 1) / steps });
  }
  const everyOther = layers.filter((_, layer) => layer % 2 === 0);
  recordResolvents(excitations, everyOther.flat(), input, series, 1 + mesh.size);
  recordResolvents(excitations, layers.flat(), input, series, 1);
  const bond = Math.max(...layers.flat().map(largestBond));
  return { series, shifts, discardedWeight, largestBond: bond };
}

/** Σ_static + ⟨⟨q; q†⟩⟩ − ⟨⟨q; c†⟩⟩ G⁻¹ ⟨⟨c; q†⟩⟩ (Kugler, 2022). */
function selfEnergyOf(
  { staticPart, dynamic }: { staticPart: Matrix; dynamic: MatrixSeries },
  mesh: ImaginaryFrequencyMesh,
  firstSample: number,
): Gf<ImaginaryFrequencyMesh> {
  const size = staticPart.rows;
  const c = [...Array(size).keys()];
  const q = c.map((index) => size + index);
  return mapValues(zeroGf(mesh, [{ name: "block", size }]), (value, point) => {
    const all = square(sampleAt(dynamic, firstSample + point));
    const reducible = matmul(
      submatrix(all, q, c),
      solve(submatrix(all, c, c), submatrix(all, c, q)),
    );
    value.data.set(linearCombination(1, submatrix(all, q, q), -1, reducible).data);
    addScaled(value.data, 1, staticPart.data);
  });
}

/** The error of Σ is its change when every other state is left out. */
export function spectraFromResolvents({ problem, meshes, classes }: SpectraInput): SpectraOutput {
  const mesh = meshes.imaginary;
  const [sigma, change] = [0, 1].map(() => zeroGf(mesh, blockShapes(problem)));
  for (const measured of classes) {
    const split = splitStaticPart(averagedCorrelator(measured));
    const [fine, rough] = [1, 1 + mesh.size].map((first) => selfEnergyOf(split, mesh, first));
    for (const modes of measured.blocks) {
      copyModes(fine, [...modes.keys()], sigma, modes);
      copyModes(modulus(subtract(fine, rough)), [...modes.keys()], change, modes);
    }
  }
  const spectra = withGreen(problem, meshes, { imaginary: sigma }, { imaginary: change });
  return { ...spectra, causalityRepair: 0 };
}

export const correlatorJob = defineJob(import.meta.url, resolventsFromImaginaryTime);

export const spectraJob = defineJob(import.meta.url, spectraFromResolvents);
