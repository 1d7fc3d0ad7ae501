// The interacting sites of a device as a lattice. Each impurity sees the leads, the other sites and
// the self-energies of the other impurities as its bath; with several, that is real-space DMFT.

import { mapValues, sameMesh } from "../gf/arithmetic.js";
import { totalDensity } from "../gf/density.js";
import { type FrequencyMeshes, type Gf, valueAt, zeroGf } from "../gf/gf.js";
import { type FrequencyMesh, frequency } from "../gf/mesh.js";
import type { Lattice, LocalFunctions } from "../lattice/lattice.js";
import type { Site } from "../lattice/sites.js";
import { range } from "../linalg/arrays.js";
import { type Complex, complex } from "../linalg/complex.js";
import { blockDiagonal } from "../linalg/dense/blocks.js";
import { inverse, solve } from "../linalg/dense/factorize.js";
import { entry, identity, type Matrix } from "../linalg/dense/matrix.js";
import {
  asComplex,
  frobeniusNorm,
  linearCombination,
  matmul,
  minus,
  plus,
  submatrix,
} from "../linalg/dense/operations.js";
import { type EnergyScales, scalesAroundBath } from "../models/energy-scales.js";
import type { OperatorSum } from "../models/operator-sum.js";
import type { Executor, Hooks } from "../runtime/executor.js";
import { type Device, spectralBounds } from "../transport/device.js";
import { hybridizationJob, hybridizations, surroundings } from "../transport/interacting.js";
import { inBatches } from "../transport/sweep.js";

/** A weakly coupled impurity is resolved like a band whose half width is this many Γ. */
const RESONANCE_WIDTHS = 8;

/** The interacting sites of a device at one Fermi energy, from which energies are measured. */
export class DeviceSites {
  readonly sites: readonly number[];
  readonly orbitals: number;
  /** H − E_F between all of the sites. */
  private readonly levels: Matrix;
  /** √(Σ |H_ij|²) per site, over the bonds to the rest of the device. */
  private readonly coupling: number;
  /** Δ of all the sites together. No gate on them changes it. */
  private readonly tables: { mesh: FrequencyMesh; values: readonly Matrix[] }[] = [];

  /**
   * @param device the same for both spins
   * @param impurities for each, the sites that are its orbitals. All have equally many.
   */
  constructor(
    readonly device: Device,
    readonly impurities: readonly (readonly number[])[],
    readonly fermiEnergy: number,
  ) {
    this.sites = impurities.flat();
    this.orbitals = impurities[0].length;
    const { oneBody, bonds } = surroundings(device, this.sites);
    this.levels = linearCombination(1, oneBody, -fermiEnergy, identity(oneBody.rows));
    this.coupling = frobeniusNorm(bonds) / Math.sqrt(bonds.rows);
  }

  /** Scales that serve all of these gates, so that Δ is tabulated once. */
  scales(interaction: OperatorSum, gates: readonly number[]): EnergyScales {
    const { device, sites, orbitals, fermiEnergy } = this;
    const { halfBandwidth, spectralRadius } = gates
      .map((gate) => this.lattice(gate))
      .flatMap(({ sites: atoms, bandEdges }) =>
        atoms.map(({ levels: oneBody }) =>
          scalesAroundBath({ orbitals, interaction, oneBody }, bandEdges, this.coupling),
        ),
      )
      .reduce((a, b) => (b.spectralRadius > a.spectralRadius ? b : a));
    // Solvers choose their resolution by the bandwidth, but a dot's is that of its resonance.
    const points = [complex(fermiEnergy, halfBandwidth / 20)];
    const [delta] = hybridizations({ device, sites, points });
    const width = Math.max(...sites.map((_, site) => -entry(delta, site, site).im));
    const resonance = Math.max(RESONANCE_WIDTHS * width, halfBandwidth / 8);
    return { halfBandwidth: Math.min(halfBandwidth, resonance), spectralRadius };
  }

  /** Computes Δ on the workers. On other meshes it is computed when it is needed. */
  async tabulate(
    { imaginary, real, fine }: FrequencyMeshes,
    context: Hooks & { readonly executor: Executor },
  ): Promise<void> {
    const { device, sites } = this;
    for (const mesh of [imaginary, real, fine]) {
      if (!mesh || this.tableOn(mesh)) continue;
      const values = await inBatches(
        hybridizationJob,
        this.energiesOf(mesh),
        (points) => ({ device, sites, points }),
        { ...context, phase: "hybridization" },
      );
      this.tables.push({ mesh, values });
    }
  }

  /** The lattice with `gate` added to the interacting sites. Its μ shifts those alone: keep it 0. */
  lattice(gate: number): Lattice {
    const { orbitals, fermiEnergy } = this;
    const { min, max } = spectralBounds(this.device);
    const gated = linearCombination(1, this.levels, gate, identity(this.sites.length));
    const sites = this.impurities.map((_, index): Site => {
      const own = range(orbitals, index * orbitals);
      const level = submatrix(gated, own, own);
      return {
        orbitals,
        spinOrbit: false,
        levels: blockDiagonal([level, level]),
        symmetry: {
          representatives: range(orbitals),
          diagonal: orbitals === 1,
          real: false,
          particleHole: false,
        },
        multiplicity: 1,
        spins: "alike",
      };
    });
    return {
      name: "device",
      sites,
      capacity: 2 * this.sites.length,
      bandEdges: { min: min - fermiEnergy, max: max - fermiEnergy },
      settings: {},
      localFunctions: (selfEnergy, mu) => this.localFunctions(gated, selfEnergy, mu),
      filling: (selfEnergy, mu) => totalDensity(this.localFunctions(gated, selfEnergy, mu).green),
    };
  }

  private energiesOf(mesh: FrequencyMesh): Complex[] {
    return range(mesh.size)
      .map((point) => frequency(mesh, point))
      .map(({ re, im }) => complex(this.fermiEnergy + re, im));
  }

  private tableOn(mesh: FrequencyMesh): readonly Matrix[] | undefined {
    return this.tables.find((table) => sameMesh(table.mesh, mesh))?.values;
  }

  /** Δ_i = Δ_ii + K_ir (z − K_rr − Σ_r)⁻¹ K_ri, for K = H − E_F + Δ and the other impurities r. */
  private localFunctions<M extends FrequencyMesh>(
    levels: Matrix,
    selfEnergy: Gf<M>,
    mu: number,
  ): LocalFunctions<M> {
    const { device, sites, orbitals } = this;
    const { mesh, blocks } = selfEnergy;
    const table =
      this.tableOn(mesh) ?? hybridizations({ device, sites, points: this.energiesOf(mesh) });
    const green = zeroGf(mesh, blocks);
    const hybridization = mapValues(green, (value, point, block) => {
      const own = range(orbitals, (block >> 1) * orbitals);
      const rest = range(sites.length).filter((site) => !own.includes(site));
      const ofSpin = blocks.filter((_, other) => other % 2 === block % 2);
      const sigma = blockDiagonal(ofSpin.map((each) => valueAt(each, point)));
      const { re, im } = frequency(mesh, point);
      const k = plus(levels, table[point]);
      const inverseGreen = linearCombination(
        complex(re + mu, im),
        identity(k.rows),
        -1,
        plus(k, sigma),
      );
      let delta = submatrix(table[point], own, own);
      let ownInverse = submatrix(inverseGreen, own, own);
      if (rest.length > 0) {
        const returning = solve(submatrix(inverseGreen, rest, rest), submatrix(k, rest, own));
        const throughRest = matmul(submatrix(k, own, rest), returning);
        delta = plus(delta, throughRest);
        ownInverse = minus(ownInverse, throughRest);
      }
      value.data.set(asComplex(delta).data);
      valueAt(green.blocks[block], point).data.set(inverse(ownInverse).data);
    });
    return { green, hybridization };
  }
}
