import { bandsOfSamples, bandsOfTables } from "../../lattice/band-structure.js";
import { MAX_ORBITALS } from "../../lattice/embedding.js";
import { reachOf } from "../../lattice/hopping-table.js";
import type { Lattice, OneSiteLattice } from "../../lattice/lattice.js";
import { doubledCell, ferromagnet, inField, neelAntiferromagnet } from "../../lattice/magnetism.js";
import { type MaterialOptions, materialLattice } from "../../lattice/material.js";
import { inCrystalFieldFrame, latticeOfTable } from "../../lattice/tight-binding.js";
import { range } from "../../linalg/arrays.js";
import { InputError } from "../../runtime/errors.js";
import { refuseKeys } from "../input/validate.js";
import { physicsOf } from "../shared/physics.js";
import type { Figures, Plan } from "../task.js";
import { type BandSource, readBandSource } from "./band-source.js";
import type { MagnetismInput } from "./embedding.js";
import type { LatticeInput } from "./lattice-schema.js";

export interface BuiltLattice {
  readonly lattice: Lattice;
  /** The same lattice, if it is a paramagnet with all orbitals on one site. */
  readonly oneSite?: OneSiteLattice;
  /** The electron count of its file. */
  readonly filling?: number;
  readonly physics: Plan["physics"];
  /** What was chosen for the keys that the input left out. */
  readonly settings: Figures;
}

interface Request {
  readonly input: LatticeInput;
  readonly magnetism: MagnetismInput;
  readonly rotation: NonNullable<LatticeInput["rotation"]>;
}

type General = Exclude<BandSource, { kind: "site" }>;

function hasSpinOrbit(source: BandSource, input: LatticeInput): boolean {
  return input.spin_orbit ?? (source.kind === "samples" && source.samples.spinOrbit);
}

/** Kanamori's interaction is the same in all real frames, and so may have the cheapest. */
function defaultRotation(
  source: BandSource,
  input: LatticeInput,
  isInvariant: boolean,
): Request["rotation"] {
  if (source.kind === "samples" && source.hasLocalAxes) return "file";
  return isInvariant && !hasSpinOrbit(source, input) ? "diagonal" : "none";
}

function checkAllCorrelated(orbitals: number, location: string): void {
  if (orbitals <= MAX_ORBITALS) return;
  const problem = `there are ${orbitals} correlated orbitals, and one site takes ${MAX_ORBITALS}`;
  throw new InputError(location, problem, "Name the correlated ones in lattice.shells");
}

/** The file's frames and symmetry operations belong to the file's shells. */
function shellsAndFrames(
  source: General,
  { input, rotation }: Request,
  orbitals: number,
): Pick<MaterialOptions, "shells" | "rotation"> {
  const file = source.kind === "samples" ? source.samples : undefined;
  if (!(input.shells ?? file?.shells))
    checkAllCorrelated(orbitals / (hasSpinOrbit(source, input) ? 2 : 1), "lattice");
  const shells = input.shells ?? file?.shells ?? [range(orbitals)];
  const inFile = shells.map(
    (shell) => file?.shells?.findIndex((own) => own.join() === shell.join()) ?? -1,
  );
  if (file?.operations && inFile.join() !== range(file.shells?.length ?? 0).join()) {
    const problem = "the symmetry operations of the file hold for its own shells only";
    throw new InputError("lattice.shells", problem, "Remove the key");
  }
  if (rotation !== "file") return { shells, rotation };
  const frames = inFile.flatMap((index) => file?.frames?.[index] ?? []);
  if (frames.length === shells.length) return { shells, rotation: frames };
  throw new InputError(
    "lattice.rotation",
    "the file has no frames for these shells",
    'Give "none" or "diagonal"',
  );
}

function material(source: General, request: Request): Lattice {
  const { input, magnetism } = request;
  const tables = source.kind === "tables" ? source.tables : [];
  const isNeel = magnetism.order === "antiferro" && !magnetism.moments;
  const vector =
    magnetism.vector ??
    (isNeel && tables[0] ? reachOf(tables[0]).map((reach) => (reach > 0 ? 0.5 : 0)) : []);
  const isDoubled = vector.includes(0.5);
  if (source.kind === "samples" ? isDoubled || isNeel : isNeel && !isDoubled) {
    throw new InputError(
      "magnetism",
      "the cell cannot be doubled this way",
      "Give magnetism.moments, or hoppings and a vector with 0.5 in it",
    );
  }
  const cells = isDoubled ? 2 : 1;
  const bands =
    source.kind === "samples"
      ? bandsOfSamples(source.samples)
      : bandsOfTables(
          isDoubled ? tables.map((each) => doubledCell(each, vector)) : tables,
          input.k_points,
        );
  const { shells, rotation } = shellsAndFrames(source, request, bands.orbitals / cells);
  const spinOrbit = hasSpinOrbit(source, input);
  const moments = magnetism.moments ?? shells.map(() => 1);
  if (moments.length !== shells.length) {
    throw new InputError(
      "magnetism.moments",
      `has ${moments.length} entries`,
      `Give one for each of the ${shells.length} shells`,
    );
  }
  if (magnetism.order === "antiferro" && (spinOrbit || bands.channels > 1 || bands.operations)) {
    const problem = '"antiferro" needs bands that are alike for both spins, on the whole zone';
    throw new InputError("magnetism.order", problem, "Give such bands");
  }
  if (spinOrbit && (request.rotation === "diagonal" || bands.channels > 1)) {
    const key = bands.channels > 1 ? "lattice.wannier_down" : "lattice.rotation";
    throw new InputError(key, "this does not go with spin-orbit coupling", "Remove it");
  }
  const second = isDoubled
    ? shells.map((shell) => shell.map((orbital) => orbital + bands.orbitals / 2))
    : [];
  const isOrdered = (magnetism.order ?? "none") !== "none";
  return materialLattice(bands, {
    ...{ spinOrbit, rotation, cells, shells: [...shells, ...second] },
    spinOrder: input.spin_order,
    tolerance: input.symmetry_tolerance,
    moments: isOrdered ? [...moments, ...second.map((_, shell) => -moments[shell])] : undefined,
  });
}

/** The lattice with tetrahedron integration, which needs all orbitals on one site. */
function asOneSite(
  source: BandSource,
  { input, magnetism, rotation }: Request,
): OneSiteLattice | undefined {
  if (source.kind === "site") return source.lattice;
  if (source.kind === "samples" || source.tables.length > 1 || magnetism.order === "antiferro")
    return undefined;
  if (input.spin_orbit || input.symmetry_tolerance !== undefined || rotation === "file")
    return undefined;
  const [hoppings] = source.tables;
  if (input.shells && JSON.stringify(input.shells) !== JSON.stringify([range(hoppings.orbitals)]))
    return undefined;
  checkAllCorrelated(hoppings.orbitals, source.location);
  const rotated = rotation === "diagonal" ? inCrystalFieldFrame(hoppings) : hoppings;
  return latticeOfTable(rotated, source.location, { kPoints: input.k_points });
}

function ordered(lattice: OneSiteLattice, magnetism: MagnetismInput): Lattice {
  if (magnetism.order !== "antiferro")
    return magnetism.order === "ferro" ? ferromagnet(lattice) : lattice;
  refuseKeys(
    "magnetism",
    magnetism,
    ["moments", "vector"],
    "without hoppings, where the order is Néel's",
  );
  if (lattice.symmetry.particleHole) return neelAntiferromagnet(lattice);
  const problem = '"antiferro" needs a symmetric density of states';
  throw new InputError("magnetism.order", problem, "Give the hoppings or the dispersion");
}

/** @param isInvariant whether real rotations of the orbitals leave the interaction unchanged */
export async function buildLattice(
  input: LatticeInput,
  folder: string,
  {
    magnetism = {},
    isInvariant = false,
  }: { magnetism?: MagnetismInput; isInvariant?: boolean } = {},
): Promise<BuiltLattice> {
  if (magnetism.order !== "antiferro")
    refuseKeys("magnetism", magnetism, ["moments", "vector"], 'unless the order is "antiferro"');
  else if (magnetism.field)
    refuseKeys("magnetism", magnetism, ["field"], "in a collinear antiferromagnet");
  const source = await readBandSource(input, folder);
  if (!hasSpinOrbit(source, input))
    refuseKeys("lattice", input, ["spin_order"], "without spin-orbit coupling");
  const rotation = input.rotation ?? defaultRotation(source, input, isInvariant);
  const request = { input, magnetism, rotation };
  const oneSite = asOneSite(source, request);
  const bare = oneSite ? ordered(oneSite, magnetism) : material(source as General, request);
  const lattice = inField(bare, magnetism.field ?? 0);
  const { shells, spin_orbit, spin_order, symmetry_tolerance } = input;
  const chosen = {
    shells: shells && JSON.stringify(shells),
    rotation: input.rotation,
    spin_orbit,
    spin_order,
    symmetry_tolerance,
  };
  return {
    lattice,
    oneSite: lattice === oneSite ? oneSite : undefined,
    filling: source.kind === "samples" ? source.samples.filling : undefined,
    physics: {
      ...source.physics,
      ...physicsOf("lattice", chosen),
      ...physicsOf("magnetism", magnetism),
    },
    settings: {
      k_points: lattice.settings.k_points,
      rotation: source.kind === "site" || input.dispersion ? undefined : rotation,
    },
  };
}
