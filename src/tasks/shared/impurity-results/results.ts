import { type Archive, iterationPath } from "../../../archive/archive.js";
import { onAxes, shift } from "../../../gf/arithmetic.js";
import { broadened } from "../../../gf/broadening.js";
import { CONTINUATION_METHODS } from "../../../gf/continuation/continue.js";
import type { FrequencyGf } from "../../../gf/gf.js";
import { joinSites } from "../../../lattice/sites.js";
import type { SolvedLattice } from "../../../observables/lattice-spectra.js";
import {
  continuedBroadening,
  continuedFunction,
  type FunctionName,
  fineFunction,
  type RealAxisFunction,
  solvedFunction,
} from "../../../observables/real-axis.js";
import { temperatureOf } from "../../../observables/solved-site.js";
import { InputError } from "../../../runtime/errors.js";
import type { Selection } from "../../task.js";
import { type RestoredResult, type RestoredSite, restoreResult } from "./restore.js";

/** Above this χ² per datum, the output says that the fit is poor. */
const POOR_FIT = 10;
const METHOD_NAMES = { maxent: "maximum entropy", poles: "a fit of poles" };

/** A report makes many plots from one result and the same few continuations. */
const caches = new WeakMap<Archive, Map<string, unknown>>();

export function cached<Value>(archive: Archive, key: string, compute: () => Value): Value {
  const cache = caches.get(archive) ?? new Map<string, unknown>();
  if (!cache.has(key)) caches.set(archive, cache.set(key, compute()));
  return cache.get(key) as Value;
}

/** The selected iteration of an archive, or its final result, in memory. */
export class Results {
  /** The inequivalent sites. */
  readonly sites: readonly RestoredSite[];
  /** The selected one. */
  readonly site: RestoredSite;
  readonly lattice: RestoredResult["lattice"];
  readonly #group: string;
  #worstMisfit = 0;

  constructor(
    readonly archive: Archive,
    readonly selection: Selection = {},
  ) {
    const { iteration, site = 0, continuation, broadening = 0 } = selection;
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
    if (continuation !== undefined && !CONTINUATION_METHODS.includes(continuation)) {
      const remedy = `Give ${CONTINUATION_METHODS.join(" or ")}`;
      throw new InputError("--continuation", `is "${continuation}"`, remedy);
    }
    if (!(broadening >= 0 && Number.isFinite(broadening))) {
      throw new InputError("--broadening", `is ${broadening}`, "Give a number of at least 0");
    }
    this.#group = iteration === undefined ? "results" : iterationPath(iteration);
    const { sites, lattice } = cached(archive, this.#group, () =>
      restoreResult(archive, iteration),
    );
    if (!sites[site]) {
      const present = sites.length > 1 ? `the sites 0 to ${sites.length - 1}` : "only site 0";
      throw new InputError("--site", `is ${site}`, `The archive has ${present}`);
    }
    [this.sites, this.site, this.lattice] = [sites, sites[site], lattice];
  }

  get isAtZeroTemperature(): boolean {
    return temperatureOf(this.site.solution) === 0;
  }

  /** The solver's real axis, unless it has none or a continuation is asked for. */
  get #ownRealAxis(): FrequencyGf["real"] {
    return this.selection.continuation ? undefined : this.site.solution.green.real;
  }

  onRealAxis(name: FunctionName, site = this.site): RealAxisFunction | undefined {
    const { broadening } = this.selection;
    if (broadening === undefined) return this.#atOwnBroadening(name, site);
    const key = `${this.#group} ${this.sites.indexOf(site)} ${broadening} ${name}`;
    const fine =
      this.#ownRealAxis && cached(this.archive, key, () => fineFunction(site, name, broadening));
    if (fine) return fine;
    const own = this.#atOwnBroadening(name, site);
    const least = own?.values.mesh.broadening ?? 0;
    if (broadening < least * (1 - 1e-9)) {
      const problem = `is ${broadening}, but this run has ${name} only at η = ${least}`;
      const remedy = "Give at least that; ftps and nrg give G and Σ down to 0";
      throw new InputError("--broadening", problem, remedy);
    }
    return own && { ...own, values: broadened(own.values, broadening) };
  }

  #atOwnBroadening(name: FunctionName, site: RestoredSite): RealAxisFunction | undefined {
    if (this.#ownRealAxis) return solvedFunction(site, name);
    const { continuation = "maxent" } = this.selection;
    const key = `${this.#group} ${this.sites.indexOf(site)} ${continuation} ${name}`;
    const continued = cached(this.archive, key, () => continuedFunction(site, name, continuation));
    if (continued && name.startsWith("chi") && continuation === "poles") {
      throw new InputError("--continuation", "is poles", "A susceptibility needs maxent");
    }
    this.#worstMisfit = Math.max(this.#worstMisfit, continued?.misfit ?? 0);
    return continued;
  }

  /** η of the functions on the real axis. */
  get broadening(): number {
    return (
      this.selection.broadening ??
      this.#ownRealAxis?.mesh.broadening ??
      continuedBroadening(this.site)
    );
  }

  /** A note on the continuations that were read so far, if there were any. */
  get origin(): string[] {
    if (this.#ownRealAxis) return [];
    const misfit = this.#worstMisfit;
    const method = METHOD_NAMES[this.selection.continuation ?? "maxent"];
    const fit = `chi^2 per datum ${misfit.toPrecision(2)}${misfit > POOR_FIT ? ": A POOR FIT" : ""}`;
    return [
      `Continued from the imaginary axis by ${method} (${fit}); fine structure is not resolved`,
    ];
  }

  /** Σ of all sites, less the double counting: what `Lattice` and `embeddedSelfEnergy` take. */
  latticeSelfEnergy(
    of = (site: RestoredSite): FrequencyGf => site.solution.selfEnergy,
  ): FrequencyGf {
    return joinSites(
      this.sites.map((site) => onAxes([of(site)], (gf) => shift(gf, -site.doubleCounting))),
    );
  }

  /** The lattice with its Σ on the real axis. */
  solvedLattice(): SolvedLattice {
    const { lattice, site } = this;
    if (!lattice)
      throw new InputError(this.archive.path, "this run has no lattice", "Give a DMFT run");
    const { real } = this.latticeSelfEnergy((each) => ({
      ...each.solution.selfEnergy,
      real: this.onRealAxis("Sigma", each)?.values,
    }));
    return {
      ...lattice,
      selfEnergy: real as SolvedLattice["selfEnergy"],
      temperature: temperatureOf(site.solution),
      halfBandwidth: site.scales.halfBandwidth,
    };
  }
}
