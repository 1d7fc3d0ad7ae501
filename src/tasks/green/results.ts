import { type Archive, iterationPath } from "../../archive/archive.js";
import type { EnergyScales } from "../../dmft/solver.js";
import type { FrequencyGf, Gf } from "../../gf/gf.js";
import type { MatsubaraMesh, Mesh, RealFrequencyMesh } from "../../gf/mesh.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import { InputError } from "../../runtime/errors.js";
import type { Selection } from "../task.js";
import { IMAGINARY_AXIS, MATSUBARA, REAL_AXIS } from "./record.js";

/** The functions of one iteration in an archive, or its final ones. */
export class Results {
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
    if (site !== 0) throw new InputError("--site", `is ${site}`, "The archive has only site 0");
    this.#group = iteration === undefined ? "results" : iterationPath(iteration);
  }

  has(name: string): boolean {
    return this.archive.has(`${this.#group}/${name}`);
  }

  read<Value>(name: string): Value {
    return this.archive.read<Value>(`${this.#group}/${name}`);
  }

  gf<M extends Mesh = Mesh>(name: string): Gf<M> | undefined {
    return this.has(name) ? this.read<Gf<M>>(name) : undefined;
  }

  /** "G", "Sigma", "Delta" or "errors/G", on the solver's own axes. */
  onAxes(name: string): FrequencyGf {
    const imaginary = name + (this.isAtZeroTemperature ? IMAGINARY_AXIS : MATSUBARA);
    return { imaginary: this.read(imaginary), real: this.gf(name + REAL_AXIS) };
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
