import { type Archive, iterationPath } from "../../../archive/archive.js";
import { onAxes, shift } from "../../../gf/arithmetic.js";
import type { FrequencyGf, Gf } from "../../../gf/gf.js";
import type { MatsubaraMesh, Mesh, RealFrequencyMesh } from "../../../gf/mesh.js";
import type { BandModel } from "../../../lattice/band-model.js";
import { joinSites } from "../../../lattice/sites.js";
import { range } from "../../../linalg/arrays.js";
import type { EnergyScales } from "../../../models/energy-scales.js";
import type { ImpurityProblem } from "../../../models/impurity-problem.js";
import { InputError } from "../../../runtime/errors.js";
import type { Selection } from "../../task.js";
import { IMAGINARY_AXIS, MATSUBARA, REAL_AXIS, siteGroup } from "./record.js";
import { unpackBandModel } from "./stored-model.js";

/** The entries that all sites share. */
const OF_LATTICE = ["mu", "filling", "bands", "band_model"];

/** The functions of one iteration in an archive, or its final ones. */
export class Results {
  /** The number of inequivalent sites. */
  readonly siteCount: number;
  readonly #iteration?: number;
  readonly #root: string;
  readonly #group: string;

  constructor(
    readonly archive: Archive,
    { iteration, site = 0 }: Selection = {},
  ) {
    const count = archive.iterationCount;
    if (count === 0) {
      const problem = "the run was stopped before its first result";
      throw new InputError(archive.path, problem, "Run its input again to go on");
    }
    if (
      iteration !== undefined &&
      !(Number.isInteger(iteration) && iteration >= 1 && iteration <= count)
    ) {
      throw new InputError("--iteration", `is ${iteration}`, `The archive has 1 to ${count}`);
    }
    this.#iteration = iteration;
    this.#root = iteration === undefined ? "results" : iterationPath(iteration);
    const names = archive.list(this.#root);
    this.siteCount = 1;
    while (names.includes(siteGroup(this.siteCount))) this.siteCount++;
    if (!(Number.isInteger(site) && site >= 0 && site < this.siteCount)) {
      const present = this.siteCount > 1 ? `the sites 0 to ${this.siteCount - 1}` : "only site 0";
      throw new InputError("--site", `is ${site}`, `The archive has ${present}`);
    }
    this.#group = site === 0 ? this.#root : `${this.#root}/${siteGroup(site)}`;
  }

  #pathOf(name: string): string {
    return `${OF_LATTICE.includes(name) ? this.#root : this.#group}/${name}`;
  }

  has(name: string): boolean {
    return this.archive.has(this.#pathOf(name));
  }

  read<Value>(name: string): Value {
    return this.archive.read<Value>(this.#pathOf(name));
  }

  gf<M extends Mesh = Mesh>(name: string): Gf<M> | undefined {
    return this.has(name) ? this.read<Gf<M>>(name) : undefined;
  }

  /** "G", "Sigma", "Delta" or "errors/G", on the solver's own axes. */
  onAxes(name: string): FrequencyGf {
    const imaginary = name + (this.isAtZeroTemperature ? IMAGINARY_AXIS : MATSUBARA);
    return { imaginary: this.read(imaginary), real: this.gf(name + REAL_AXIS) };
  }

  /** The results of each inequivalent site, in the same iteration. */
  get sites(): Results[] {
    const iteration = this.#iteration;
    return range(this.siteCount).map((site) => new Results(this.archive, { iteration, site }));
  }

  get doubleCounting(): number {
    return this.has("double_counting") ? this.read("double_counting") : 0;
  }

  /** Σ of all sites, less the double counting: what `Lattice` and `embeddedSelfEnergy` take. */
  get latticeSelfEnergy(): FrequencyGf {
    return joinSites(
      this.sites.map((site) =>
        onAxes([site.onAxes("Sigma")], (gf) => shift(gf, -site.doubleCounting)),
      ),
    );
  }

  /** Absent if the lattice has no momenta, or is known on a grid only. */
  get bandModel(): BandModel | undefined {
    return this.has("band_model") ? unpackBandModel(this.read("band_model")) : undefined;
  }

  get isAtZeroTemperature(): boolean {
    return this.has(`G${IMAGINARY_AXIS}`);
  }

  /** The inverse temperature; at T = 0, the one that spaces the stored Matsubara frequencies. */
  get beta(): number {
    return this.read<Gf<MatsubaraMesh>>("G_iw").mesh.beta;
  }

  get broadening(): number {
    return this.read<Gf<RealFrequencyMesh>>("G_w").mesh.broadening;
  }

  /** Notes on where the real-frequency functions that were read come from, if not from the solver. */
  get origin(): string[] {
    return [];
  }

  get orbitals(): number {
    return this.read<number[]>("mode_occupations").length / 2;
  }

  /** The impurity problem that was solved. */
  get problem(): ImpurityProblem {
    const stored = this.archive.readPacked<Partial<ImpurityProblem>>(`${this.#group}/problem`);
    const bath = stored?.bath ?? { kind: "hybridization", hybridization: this.onAxes("Delta") };
    return { ...stored, bath } as ImpurityProblem;
  }

  get scales(): EnergyScales {
    return {
      halfBandwidth: this.read("half_bandwidth"),
      spectralRadius: this.read("spectral_radius"),
    };
  }
}
