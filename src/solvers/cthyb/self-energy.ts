import { type Bin, Total } from "../../ctqmc/bins.js";
import {
  combine,
  invert,
  mapWithFrequency,
  multiply,
  resolvent,
  subtract,
} from "../../gf/arithmetic.js";
import { type Gf, zeroGf } from "../../gf/gf.js";
import type { MatsubaraMesh } from "../../gf/mesh.js";
import { elementSeries } from "../../gf/time/matrix-series.js";
import { addScaled, timesImaginary } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { addToDiagonal } from "../../linalg/dense/small-matrix.js";
import { jackknifeErrors, type Resampled } from "../../linalg/statistics.js";
import { NumericalError } from "../../runtime/errors.js";
import { blend } from "./blend.js";
import type { Expectations } from "./expectations.js";
import { fillEntries } from "./layout.js";
import { type NoisyFunction, PoleFilter } from "./pole-filter.js";
import type { Setup } from "./setup.js";

type MatsubaraGf = Gf<MatsubaraMesh>;

/**
 * (f_ab + f_ba)/2, for row ≤ column, and (f_ab − f_ba)/2i, for row > column, each have a real
 * spectral function. These components take the places of the entries.
 */
interface Component {
  readonly block: number;
  readonly row: number;
  readonly column: number;
}

function componentValues(gf: Gf, { block, row, column }: Component): Float64Array {
  const ab = elementSeries(gf.blocks[block], row, column);
  const ba = elementSeries(gf.blocks[block], column, row);
  if (row <= column) return ab.map((value, at) => (value + ba[at]) / 2);
  return timesImaginary(
    -0.5,
    ab.map((value, at) => value - ba[at]),
  );
}

/** Entry (row, column) from its even component, plus or minus i times its odd one. */
function entryFromComponents(
  even: Float64Array,
  odd: Float64Array | undefined,
  sign: number,
): Float64Array {
  return odd ? addScaled(timesImaginary(sign, odd), 1, even) : even;
}

function firstPoints(gf: MatsubaraGf, size: number): MatsubaraGf {
  const blocks = gf.blocks.map((block) => ({
    ...block,
    data: block.data.subarray(0, 2 * size * block.size ** 2),
  }));
  return { mesh: { ...gf.mesh, size }, blocks };
}

/** G or (h + Σ) G exactly as measured, in compact form. */
export function measuredFunction(setup: Setup, bin: Bin, name: "green" | "improved"): MatsubaraGf {
  const { elementOf, frequencies } = setup.model;
  return setup.layout.compact({ ...setup.mesh, size: frequencies }, (a, b) => {
    const element = elementOf[a * setup.layout.modes + b];
    const norm = bin.totals[Total.weight] * elementOf.filter((other) => other === element).length;
    const sums = bin[name].subarray(2 * frequencies * element, 2 * frequencies * (element + 1));
    return sums.map((sum) => sum / norm);
  });
}

/** Turns the measured sums into Σ, and Σ into G. All functions are compact. */
export class SelfEnergyEstimator {
  private readonly filter: PoleFilter;
  /** h + Δ. */
  private readonly levels: MatsubaraGf;

  constructor(
    private readonly setup: Setup,
    private readonly expectations: Expectations,
  ) {
    this.filter = new PoleFilter(setup.mesh, setup.spectralRadius);
    this.levels = combine([1, 1], [setup.oneBody, setup.hybridization]);
  }

  /** Σ on the first `size` frequencies. */
  selfEnergies(samples: Resampled<Bin>, size: number): Resampled<MatsubaraGf> {
    const routes = samples.map((bin) => this.twoRoutes(bin));
    const fitted = this.setup.layout.compactGroups.map((_, block) =>
      this.fitBlock(samples, routes, block, size),
    );
    return samples.map((_, sample) =>
      fillEntries(
        zeroGf({ ...this.setup.mesh, size }, this.levels.blocks),
        (block, row, column) => {
          const [low, high] = [Math.min(row, column), Math.max(row, column)];
          const odd = low < high ? fitted[block][high][low]?.[sample].values : undefined;
          return entryFromComponents(
            fitted[block][low][high][sample].values,
            odd,
            Math.sign(row - column),
          );
        },
      ),
    );
  }

  green(selfEnergy: MatsubaraGf): MatsubaraGf {
    return resolvent(combine([1, 1], [firstPoints(this.levels, selfEnergy.mesh.size), selfEnergy]));
  }

  /** Σ from the improved estimator, K G⁻¹ − h, and from Dyson's equation, iω − h − Δ − G⁻¹. */
  private twoRoutes(bin: Bin): readonly [MatsubaraGf, MatsubaraGf] {
    const { setup } = this;
    const { frequencies } = setup.model;
    const inverse = invert(measuredFunction(setup, bin, "green"));
    if (!inverse.blocks.every(({ data }) => data.every(Number.isFinite))) {
      const remedy = "Raise solver.seconds or solver.cycles, and leave solver.worm on";
      throw new NumericalError(`The Monte Carlo run has not sampled G of every mode. ${remedy}.`);
    }
    const improved = multiply(measuredFunction(setup, bin, "improved"), inverse);
    const dyson = mapWithFrequency(
      combine([-1, -1], [firstPoints(this.levels, frequencies), inverse]),
      ({ data, rows }, z) => addToDiagonal(data, rows, z.re, z.im),
    );
    return [subtract(improved, firstPoints(setup.oneBody, frequencies)), dyson];
  }

  /**
   * The fitted components of one block. With an off-diagonal Δ, the density matrix has entries
   * between blocks that the chain cannot see, so off-diagonal moments are left to the fit.
   */
  private fitBlock(
    samples: Resampled<Bin>,
    routes: Resampled<readonly [MatsubaraGf, MatsubaraGf]>,
    block: number,
    size: number,
  ): ReturnType<PoleFilter["apply"]>[][] {
    const { setup, expectations } = this;
    const group = setup.layout.compactGroups[block];
    const fitted = group.map((): ReturnType<PoleFilter["apply"]>[] => []);
    const bounds = group.map((mode) => this.weightBound(samples, mode));
    const fitComponent = (row: number, column: number, moments: NoisyFunction["moments"]): void => {
      const [improved, dyson] = [0, 1].map((route) =>
        routes.map((pair) => componentValues(pair[route], { block, row, column })),
      );
      const weightBound = Math.sqrt(bounds[row] * bounds[column]);
      fitted[row][column] = this.filter.apply(
        { values: blend(improved, dyson), moments, weightBound },
        size,
      );
    };
    const constantAt = (sample: number, row: number, column: number): C.Complex => {
      if (row === column || setup.hasDiagonalBath) {
        return expectations.hartreeFock(samples[sample], group[row], group[column]);
      }
      const [low, high] = [Math.min(row, column), Math.max(row, column)];
      const odd = fitted[high][low]?.[sample].constant ?? 0;
      return C.complex(fitted[low][high][sample].constant, Math.sign(row - column) * odd);
    };
    const momentsOf = (row: number, column: number): NoisyFunction["moments"] =>
      samples.map((bin, sample) => {
        const square = group
          .map((_, k) => C.multiply(constantAt(sample, row, k), constantAt(sample, k, column)))
          .reduce(C.add);
        const weight = C.subtract(
          expectations.secondMoment(bin, group[row], group[column]),
          square,
        );
        const part = row <= column ? "re" : "im";
        return [constantAt(sample, row, column)[part], weight[part]];
      });

    for (const row of group.keys()) {
      for (const column of group.keys()) {
        if (row === column || (row > column && !setup.model.atom.isComplex)) continue;
        fitComponent(row, column, setup.hasDiagonalBath ? momentsOf(row, column) : undefined);
      }
    }
    for (const row of group.keys()) fitComponent(row, row, momentsOf(row, row));
    return fitted;
  }

  /** The spectral weight of Σ_aa is at most ⟨{q, q†}⟩ − Σ_aa(∞)². Its error is added generously. */
  private weightBound(samples: Resampled<Bin>, mode: number): number {
    const { expectations } = this;
    const weights = samples.map((bin) => [
      expectations.secondMoment(bin, mode, mode).re -
        expectations.hartreeFock(bin, mode, mode).re ** 2,
    ]);
    return Math.abs(weights[0][0]) + 4 * jackknifeErrors(weights)[0];
  }
}
