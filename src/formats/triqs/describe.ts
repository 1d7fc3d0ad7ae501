import { type Dataset, type Group, isDataset, isGroup } from "../../archive/hdf5.js";
import { findNodes, functionAt, functionPaths, type TriqsFunction } from "./functions.js";
import type { TriqsMesh } from "./mesh.js";
import { findNode, listItems, readNumber, typeTag, withHdf5 } from "./nodes.js";
import { solidDmftFigures } from "./solid-dmft.js";

type Line = readonly [label: string, text: string];

function rounded(value: number): number {
  return Number(value.toPrecision(6));
}

function meshText(mesh: TriqsMesh): string {
  if (!("beta" in mesh)) {
    return `${mesh.type}, ${mesh.size} points from ${rounded(mesh.min)} to ${rounded(mesh.max)}`;
  }
  return `${mesh.type}, ${mesh.size} points, ${mesh.statistic}, beta = ${rounded(mesh.beta)}`;
}

function functionText(gf: TriqsFunction): string {
  const shape = (target: readonly number[]): string => target.join("×") || "scalar";
  if (!("blocks" in gf)) return `Gf ${shape(gf.target)}; ${gf.meshes.map(meshText).join("; ")}`;
  const blocks = gf.blocks.map(({ name, target }) => `${name} ${shape(target)}`);
  return `BlockGf ${blocks.join(", ")}; ${gf.blocks[0].meshes.map(meshText).join("; ")}`;
}

function functionLine(file: Group, path: string): Line {
  try {
    return [path, functionText(functionAt(file, path, path))];
  } catch (error) {
    if (error instanceof TypeError) return [path, `cannot be read: ${error.message}`];
    throw error;
  }
}

/** Each row of an operator is (is_real, re, im, modes). */
function operatorLine(operator: Dataset): Line {
  const count = operator.shape?.[0] ?? 0;
  const rows = count > 0 ? (operator.value as number[][]) : [];
  const sizes = new Set(rows.map(([, re, im]) => rounded(Math.hypot(re, im))));
  const largest = [...sizes].sort((a, b) => b - a);
  const shown = largest.slice(0, 6).join(", ") + (largest.length > 6 ? ", …" : "");
  return [operator.path.replace(/^\/+/, ""), `Operator, ${count} terms of size ${shown || 0}`];
}

function dftInputLines(file: Group): Line[] {
  const input = findNode(file, "dft_input");
  const [hopping, shells] = ["hopping", "corr_shells"].map(
    (name) => isGroup(input) && findNode(input, name),
  );
  if (!isGroup(input) || !isDataset(hopping) || !isGroup(shells)) return [];
  const [points, , bands] = hopping.shape ?? [];
  const sizes = listItems(shells)
    .filter(isGroup)
    .map((shell) => readNumber(shell, "dim"));
  const electrons = readNumber(input, "density_required") - readNumber(input, "charge_below");
  const parts = [
    `${points} k-points, up to ${bands} bands, ${rounded(electrons)} electrons`,
    `correlated shells of ${sizes.join(", ")}`,
    `SP = ${readNumber(input, "SP")}, SO = ${readNumber(input, "SO")}`,
  ];
  return [["dft_input", parts.join("; ")]];
}

/** Whether forkdmft wrote an HDF5 file. */
export function isOwnArchive(path: string): Promise<boolean> {
  return withHdf5(path, (file) => file.keys().includes("forkdmft_format"));
}

/** One line for each Green's function, operator and known group of another program's archive. */
export function describeTriqsFile(path: string): Promise<Line[]> {
  return withHdf5(path, (file) => {
    const figures = solidDmftFigures(file).map(([name, value]) => `${name} = ${rounded(value)}`);
    const operators = findNodes(file, (node) => /Gf|^Operator$/.test(typeTag(node) ?? ""));
    return [
      ["HDF5 file", file.keys().join(", ") || "empty"],
      ...(figures.length > 0 ? [["solid_dmft", figures.join(", ")] as const] : []),
      ...dftInputLines(file),
      ...functionPaths(file).map((at) => functionLine(file, at)),
      ...operators.filter(isDataset).map(operatorLine),
    ];
  });
}
