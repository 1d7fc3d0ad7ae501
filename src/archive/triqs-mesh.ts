import { coordinates } from "../gf/evaluate.js";
import type { Mesh, Statistic } from "../gf/mesh.js";
import { childDataset, createGroup, type Group, tagOf, writeScalar } from "./hdf5.js";

/** The imaginary axis at T = 0 has no TRIQS type, so its group has no tag. */
const MESH_TAGS: Record<Mesh["kind"], string | undefined> = {
  "real-frequency": "MeshReFreq",
  "real-time": "MeshReTime",
  matsubara: "MeshImFreq",
  "imaginary-time": "MeshImTime",
  legendre: "MeshLegendre",
  "imaginary-axis": undefined,
};

/** Nor has a real mesh that is dense near ω = 0. */
function tagFor(mesh: Mesh): string | undefined {
  return "logarithmicFrom" in mesh ? undefined : MESH_TAGS[mesh.kind];
}

export function isTriqsMesh(mesh: Mesh): boolean {
  return tagFor(mesh) !== undefined;
}

/** TRIQS stores both signs of the Matsubara frequencies; a boson's ω = 0 is there once. */
export function negativeFrequencyCount(mesh: Mesh): number {
  if (mesh.kind !== "matsubara") return 0;
  return mesh.statistic === "fermion" ? mesh.size : mesh.size - 1;
}

function writeRange(group: Group, min: number, max: number, size: number): void {
  writeScalar(group, "min", "float64", min);
  writeScalar(group, "max", "float64", max);
  writeScalar(group, "size", "int64", size);
}

/** TRIQS 3.2 reads β and the statistic from the mesh, and 3.0 and 3.1 from its `domain`. */
function writeDomain(group: Group, beta: number, statistic: Statistic): Group {
  const domain = createGroup(group, "domain");
  for (const place of [group, domain]) {
    writeScalar(place, "beta", "float64", beta);
    writeScalar(place, "statistic", "string", statistic === "fermion" ? "F" : "B");
  }
  return domain;
}

export function writeMesh(parent: Group, mesh: Mesh, name = "mesh"): Group {
  const group = createGroup(parent, name, tagFor(mesh));
  switch (mesh.kind) {
    case "real-frequency":
      writeRange(group, mesh.min, mesh.max, mesh.size);
      writeScalar(group, "broadening", "float64", mesh.broadening);
      if (mesh.logarithmicFrom === undefined || mesh.logarithmicTo === undefined) break;
      writeScalar(group, "logarithmic_from", "float64", mesh.logarithmicFrom);
      writeScalar(group, "logarithmic_to", "float64", mesh.logarithmicTo);
      group.create_dataset({ name: "omega", data: coordinates(mesh) });
      break;
    case "real-time":
      writeRange(group, 0, mesh.max, mesh.size);
      break;
    case "imaginary-axis":
      writeRange(group, mesh.min, mesh.max, mesh.size);
      writeScalar(group, "spacing", "string", "logarithmic");
      if (mesh.beta) writeScalar(group, "beta", "float64", mesh.beta);
      break;
    case "matsubara":
      writeDomain(group, mesh.beta, mesh.statistic);
      writeScalar(group, "size", "int64", mesh.size + negativeFrequencyCount(mesh));
      writeScalar(group, "positive_freq_only", "int32", 0);
      break;
    case "imaginary-time":
      writeDomain(group, mesh.beta, mesh.statistic);
      writeRange(group, 0, mesh.beta, mesh.size);
      writeScalar(group, "n_tau", "int64", mesh.size);
      break;
    case "legendre": {
      const domain = writeDomain(group, mesh.beta, mesh.statistic);
      domain.create_dataset({ name: "n_max", data: mesh.size, shape: [], dtype: "<Q" });
      writeScalar(group, "max_n", "int64", mesh.size);
      break;
    }
  }
  return group;
}

/** Reads a mesh as `writeMesh` wrote it. */
export function readMesh(group: Group): Mesh {
  const number = (name: string): number => Number(childDataset(group, name).value);
  const range = (): { min: number; max: number; size: number } => ({
    min: number("min"),
    max: number("max"),
    size: number("size"),
  });
  const domain = (): { beta: number; statistic: Statistic } => ({
    beta: number("beta"),
    statistic: childDataset(group, "statistic").value === "F" ? "fermion" : "boson",
  });
  const tag = tagOf(group);
  switch (tag) {
    case "MeshReFreq":
      return { kind: "real-frequency", ...range(), broadening: number("broadening") };
    case "MeshReTime":
      return { kind: "real-time", max: number("max"), size: number("size") };
    case "MeshImFreq":
      return { kind: "matsubara", ...domain(), size: Math.ceil(number("size") / 2) };
    case "MeshImTime":
      return { kind: "imaginary-time", ...domain(), size: number("n_tau") };
    case "MeshLegendre":
      return { kind: "legendre", ...domain(), size: number("max_n") };
    case undefined:
      if (!group.keys().includes("omega")) {
        const isThermal = group.keys().includes("beta");
        return { kind: "imaginary-axis", ...range(), ...(isThermal && { beta: number("beta") }) };
      }
      return {
        kind: "real-frequency",
        ...range(),
        broadening: number("broadening"),
        logarithmicFrom: number("logarithmic_from"),
        logarithmicTo: number("logarithmic_to"),
      };
    default:
      throw new TypeError(`${group.path} is a mesh of the unknown type ${tag}`);
  }
}
