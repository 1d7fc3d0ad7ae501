import type { Gf, GfBlock } from "../gf/gf.js";
import type { Mesh } from "../gf/mesh.js";
import {
  childDataset,
  childGroup,
  createGroup,
  type EntryIndex,
  type Group,
  writeArray,
  writeOnce,
  writeScalar,
} from "./hdf5.js";
import { isTriqsMesh, negativeFrequencyCount, readMesh, writeMesh } from "./triqs-mesh.js";

/** Puts G(−iω) = G(iω)† before the positive Matsubara frequencies. */
function withNegativeFrequencies({ size, data }: GfBlock, mesh: Mesh): Float64Array {
  const added = negativeFrequencyCount(mesh);
  if (added === 0) return data;
  const stride = 2 * size * size;
  const both = new Float64Array(added * stride + data.length);
  both.set(data, added * stride);
  for (let point = 0; point < added; point++) {
    const mirror = mesh.size - 1 - point;
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++) {
        const to = point * stride + 2 * (row * size + column);
        const from = mirror * stride + 2 * (column * size + row);
        both[to] = data[from];
        both[to + 1] = -data[from + 1];
      }
    }
  }
  return both;
}

/** Writes a TRIQS `BlockGf`; on a mesh that TRIQS lacks, the same groups without their tags. */
export function writeGf(parent: Group, name: string, gf: Gf, index: EntryIndex): void {
  const isTagged = isTriqsMesh(gf.mesh);
  const group = createGroup(parent, name, isTagged ? "BlockGf" : undefined);
  const names = createGroup(group, "block_names", "List");
  const points = gf.mesh.size + negativeFrequencyCount(gf.mesh);
  for (const [position, block] of gf.blocks.entries()) {
    writeScalar(names, `${position}`, "string", block.name);
    const blockGroup = createGroup(group, block.name, isTagged ? "Gf" : undefined);
    const data = withNegativeFrequencies(block, gf.mesh);
    const shape = [points, block.size, block.size, 2];
    writeArray(blockGroup, "data", { data, shape, marker: "__complex__" }, index);
    writeOnce(blockGroup, "mesh", { index, key: JSON.stringify(gf.mesh) }, () =>
      writeMesh(blockGroup, gf.mesh),
    );
  }
}

export function holdsGf(group: Group): boolean {
  return group.keys().includes("block_names");
}

/** Reads a function as `writeGf` wrote it. */
export function readGf(group: Group): Gf {
  const list = childGroup(group, "block_names");
  const names = list.keys().map((_, position) => String(childDataset(list, `${position}`).value));
  const mesh = readMesh(childGroup(group, `${names[0]}/mesh`));
  const skipped = negativeFrequencyCount(mesh);
  const blocks = names.map((name): GfBlock => {
    const { shape, value } = childDataset(group, `${name}/data`);
    const size = shape?.[1] ?? 0;
    const stride = 2 * size * size;
    if (!(value instanceof Float64Array) || value.length !== (skipped + mesh.size) * stride) {
      throw new TypeError(`${group.path}/${name} does not fit its mesh`);
    }
    return { name, size, data: value.slice(skipped * stride) };
  });
  return { mesh, blocks };
}
