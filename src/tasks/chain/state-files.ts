import { existsSync } from "node:fs";
import { withArchive } from "../../archive/archive.js";
import { pack } from "../../archive/packed.js";
import { ArchiveWriter } from "../../archive/writer.js";
import type { Chain } from "../../mps/chain/chain.js";
import type { Mps, MpsData } from "../../mps/chain/mps.js";
import { InputError } from "../../runtime/errors.js";

const SAVED = "physics/saved_state";

/** Writes a state to an archive of its own. It replaces an earlier state, and no other file. */
export async function saveMps(path: string, state: Mps): Promise<void> {
  if (existsSync(path) && !(await withArchive(path, (archive) => archive.has(SAVED)))) {
    throw new InputError(path, "this archive holds a run", "Name another file");
  }
  const writer = await ArchiveWriter.create(path);
  writer.save({
    task: "chain",
    input: { task: "chain" },
    input_text: "",
    physics: { saved_state: true },
    run: {},
    summary: { converged: true, warnings: [], verdict: "A saved state.", sector: state.sector },
    results: {
      state: pack(state.toData()),
      entropies: state.entropies(),
      bond_dimensions: state.bondDimensions,
    },
  });
  writer.close();
}

/** The state that `saveMps` wrote, or the ground state of a run of the task `chain`. */
export function loadMps(path: string, chain: Chain): Promise<Mps> {
  return withArchive(path, (archive) => {
    const data = archive.task === "chain" && archive.readPacked<MpsData>("results/state");
    if (data) return chain.restore(data);
    throw new InputError(path, "this archive holds no state of a chain", "Name another file");
  });
}
