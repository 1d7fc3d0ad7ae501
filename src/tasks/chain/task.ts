import type { Archive } from "../../archive/archive.js";
import type { Task } from "../task.js";
import { chainPlots } from "./plots.js";
import { chainFindings, chainQuantities } from "./reading.js";
import { type ChainInput, chainSchema } from "./schema.js";

function citations(archive: Archive): string[] {
  const { spectrum } = archive.read<ChainInput>("input");
  const papers = [
    "A. Kleine (2010), Simulating Quantum Systems on Classical Computers with Matrix Product States (thesis)",
  ];
  if (spectrum?.method === "chebyshev") {
    papers.push(
      "A. Holzner, A. Weichselbaum, I. P. McCulloch, U. Schollwöck and J. von Delft (2011): Chebyshev matrix product states",
    );
  }
  return papers;
}

export const chainTask: Task<ChainInput> = {
  description: "A quantum chain: ground state, quenches and spectra by matrix product states",
  schema: chainSchema,
  // Imported here, so that other commands do not load the tensor networks.
  prepare: async (input, setting) => (await import("./run.js")).planChain(input, setting),
  quantities: chainQuantities,
  plots: chainPlots,
  check: chainFindings,
  citations,
};
