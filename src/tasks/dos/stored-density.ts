import { withArchive } from "../../archive/archive.js";
import { type ChebyshevSpectrum, damped } from "../../gf/chebyshev/spectrum.js";
import { InputError } from "../../runtime/errors.js";
import type { Chart } from "../shared/expansions/plan.js";
import { fingerprint } from "../shared/physics.js";

/** The total or the local density of a `dos` archive, with Jackson's damping to keep it positive. */
export function readDensity(path: string): Promise<{ spectrum: ChebyshevSpectrum; data: string }> {
  return withArchive(path, (archive) => {
    const place = "results/charts/moments";
    const curves =
      archive.task === "dos" && archive.has(place) ? archive.read<Chart>(place).curves : [];
    if (curves.length !== 1) {
      const remedy = 'Make it with task = "dos", method = "chebyshev" and at most one site';
      throw new InputError(path, "the archive does not hold one set of Chebyshev moments", remedy);
    }
    const [min, max] = archive.read<number[]>("summary/bounds");
    const moments = curves[0].values;
    const undamped = { centre: (min + max) / 2, radius: (max - min) / 2, moments };
    return {
      spectrum: damped(undamped, { name: "jackson" }),
      data: fingerprint([[min, max], moments]),
    };
  });
}
