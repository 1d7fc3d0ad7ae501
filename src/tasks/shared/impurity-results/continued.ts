import type { Archive } from "../../../archive/archive.js";
import { CONTINUATION_METHODS, continueToRealAxis } from "../../../gf/continuation/continue.js";
import { continueSusceptibility } from "../../../gf/continuation/susceptibility.js";
import { toMatsubara } from "../../../gf/evaluate.js";
import type { Gf } from "../../../gf/gf.js";
import type { MatsubaraMesh, RealFrequencyMesh } from "../../../gf/mesh.js";
import { range } from "../../../linalg/arrays.js";
import { InputError } from "../../../runtime/errors.js";
import { realMesh } from "../../../solvers/meshes.js";
import type { Selection } from "../../task.js";
import { Results } from "./results.js";

interface Continued {
  readonly values: Gf<RealFrequencyMesh>;
  readonly spread?: Gf<RealFrequencyMesh>;
  readonly misfit: number;
}

/** The Lorentzian half width of continued functions, as a fraction of the half bandwidth. */
const BROADENING = 0.01;
/** Above this χ² per datum, the output says that the fit is poor. */
const POOR_FIT = 10;
const METHOD_NAMES = { maxent: "maximum entropy", poles: "a fit of poles" };
const ON_REAL_AXIS = /^(errors\/)?(G|Sigma|G_loc|chi_spin|chi_charge)_w$/;

/** Many plots are made from the same few functions. */
const caches = new WeakMap<Archive, Map<string, Continued>>();

/** Results whose real-frequency functions are continued from the imaginary axis when read. */
class ContinuedResults extends Results {
  private worstMisfit = 0;
  private readonly siteResults: ContinuedResults[] = [];

  constructor(
    archive: Archive,
    private readonly selection: Selection,
  ) {
    super(archive, selection);
  }

  override has(name: string): boolean {
    const [, ofErrors, base] = ON_REAL_AXIS.exec(name) ?? [];
    if (!base) return super.has(name);
    if (base.startsWith("chi")) return !ofErrors && super.has(base);
    return super.has(base + this.imaginarySuffix);
  }

  override read<Value>(name: string): Value {
    const [, ofErrors, base] = ON_REAL_AXIS.exec(name) ?? [];
    if (!base) return super.read(name);
    const { iteration, site = 0, continuation = "maxent" } = this.selection;
    const key = `${iteration} ${site} ${continuation} ${base}`;
    const cache = caches.get(this.archive) ?? new Map<string, Continued>();
    const continued = cache.get(key) ?? this.continued(base);
    caches.set(this.archive, cache.set(key, continued));
    this.worstMisfit = Math.max(this.worstMisfit, continued.misfit);
    return (ofErrors ? continued.spread : continued.values) as Value;
  }

  override get sites(): Results[] {
    for (const site of range(this.siteCount)) {
      this.siteResults[site] ??= new ContinuedResults(this.archive, { ...this.selection, site });
    }
    return this.siteResults;
  }

  override get broadening(): number {
    return Number((BROADENING * this.scales.halfBandwidth).toPrecision(1));
  }

  override get origin(): string[] {
    const misfit = Math.max(...[this, ...this.siteResults].map(({ worstMisfit }) => worstMisfit));
    const method = METHOD_NAMES[this.selection.continuation ?? "maxent"];
    const fit = `chi^2 per datum ${misfit.toPrecision(2)}${misfit > POOR_FIT ? ": A POOR FIT" : ""}`;
    return [
      `Continued from the imaginary axis by ${method} (${fit}); fine structure is not resolved`,
    ];
  }

  private get imaginarySuffix(): string {
    return this.isAtZeroTemperature ? "_imaginary_axis" : "_iw";
  }

  private onMatsubara(name: string): Gf<MatsubaraMesh> {
    const { size } = super.read<Gf>("G_iw").mesh;
    return toMatsubara(super.read(name + this.imaginarySuffix), this.beta, size);
  }

  private continued(base: string): Continued {
    const mesh = realMesh(this.scales, this.broadening);
    const method = this.selection.continuation;
    if (base.startsWith("chi")) {
      if (method === "poles") {
        throw new InputError("--continuation", "is poles", "A susceptibility needs maxent");
      }
      return continueSusceptibility(super.read(base), super.read(`errors/${base}`), mesh);
    }
    // The lattice's local G is as uncertain as the impurity's.
    const errors = this.onMatsubara(`errors/${base === "G_loc" ? "G" : base}`);
    const hasConstant = base === "Sigma";
    return continueToRealAxis(this.onMatsubara(base), { mesh, errors, method, hasConstant });
  }
}

/** The results with a real axis: the solver's own, or a continued one if it has none or if asked. */
export function resultsOnRealAxis(archive: Archive, selection: Selection): Results {
  const { continuation } = selection;
  if (continuation !== undefined && !CONTINUATION_METHODS.includes(continuation)) {
    const remedy = `Give ${CONTINUATION_METHODS.join(" or ")}`;
    throw new InputError("--continuation", `is "${continuation}"`, remedy);
  }
  const results = new Results(archive, selection);
  return results.has("G_w") && !continuation ? results : new ContinuedResults(archive, selection);
}
