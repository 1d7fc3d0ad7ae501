import { readSolidDmftSelfEnergies } from "../../formats/triqs/solid-dmft.js";
import { toSpinBlocks } from "../../formats/triqs/spin-blocks.js";
import { mapValues } from "../../gf/arithmetic.js";
import { coordinates } from "../../gf/evaluate.js";
import type { FrequencyGf, Gf } from "../../gf/gf.js";
import { KramersKronig } from "../../gf/kramers-kronig.js";
import type { MatsubaraMesh, RealFrequencyMesh } from "../../gf/mesh.js";
import { addScaled } from "../../linalg/arrays.js";
import { blockShapes } from "../../models/impurity-problem.js";
import { InputError } from "../../runtime/errors.js";

/** A Σ on the real axis gives the imaginary axis by its spectral representation. */
function withImaginaryAxis(real: Gf<RealFrequencyMesh>): FrequencyGf {
  const sigma = new KramersKronig([...coordinates(real.mesh)], real.blocks);
  const span = real.mesh.max - real.mesh.min;
  const mesh = { kind: "imaginary-axis", min: 1e-5 * span, max: 1e3 * span, size: 185 } as const;
  const constants = sigma.constants();
  const imaginary = mapValues(sigma.on(mesh), ({ data }, _, block) =>
    addScaled(data, 1, constants[block]),
  );
  return { imaginary, real };
}

/** The last Σ of a solid_dmft archive, with the blocks of one impurity after those of another. */
export async function solidDmftStart(
  path: string,
  lessDoubleCounting = false,
): Promise<FrequencyGf> {
  const impurities = (await readSolidDmftSelfEnergies(path, lessDoubleCounting)).map((sigma) => {
    const modes = sigma.blocks.reduce((sum, { size }) => sum + size, 0);
    const spinOrbit = sigma.blocks.some(({ name }) => name.startsWith("ud"));
    return toSpinBlocks(sigma, blockShapes({ orbitals: modes / 2, spinOrbit }), path);
  });
  const sigma = { ...impurities[0], blocks: impurities.flatMap(({ blocks }) => blocks) };
  if (sigma.mesh.kind === "matsubara") return { imaginary: sigma as Gf<MatsubaraMesh> };
  if (sigma.mesh.kind === "real-frequency") {
    return withImaginaryAxis(sigma as Gf<RealFrequencyMesh>);
  }
  throw new InputError(path, "its self-energy is not on frequencies", "Start from another run");
}
