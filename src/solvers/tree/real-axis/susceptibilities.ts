import type { Gf } from "../../../gf/gf.js";
import type { SolveContext } from "../../solver.js";
import type { GroundMultiplet } from "../multiplet.js";
import type { TreeSettings } from "../settings.js";
import type { StarModel } from "../star-model.js";
import { susceptibilityJob } from "./susceptibility-job.js";

/** What an electron with spin up and with spin down adds to N and to S_z. */
const CHARGES = { charge: [1, 1], spin: [0.5, -0.5] };

/** `chi_charge_w` and `chi_spin_w` with their errors, if they were asked for. */
export async function measureSusceptibilities(
  model: StarModel,
  multiplet: GroundMultiplet,
  settings: TreeSettings,
  { executor, meshes: { real: mesh }, scales, signal, seed }: SolveContext,
): Promise<Record<string, Gf> | undefined> {
  if (!settings.susceptibilities || !mesh) return undefined;
  const members = multiplet.members.map(({ state, energy, copies }) => ({
    state,
    energy,
    share: copies / multiplet.degeneracy,
  }));
  const shared = { model, settings, members, mesh, spectralRadius: scales.spectralRadius, seed };
  const entries = Object.entries(CHARGES).map(async ([name, [up, down]]) => {
    const charges = model.arms.map((_, mode) => (2 * mode < model.arms.length ? up : down));
    const { value, error } = await executor.run(
      susceptibilityJob,
      { ...shared, charges },
      { signal },
    );
    return [
      [`chi_${name}_w`, value],
      [`chi_${name}_w_error`, error],
    ];
  });
  return Object.fromEntries((await Promise.all(entries)).flat());
}
