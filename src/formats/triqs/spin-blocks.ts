import { type BlockShape, type Gf, type GfBlock, zeroGf } from "../../gf/gf.js";
import type { Mesh } from "../../gf/mesh.js";
import { InputError } from "../../runtime/errors.js";

/** A row of a block: the block's name, and the index in it. */
export type Place = readonly [block: string, index: number];

/** Moves each element of `gf` to where `placeOf` sends its row and column. The rest is zero. */
export function regroup<M extends Mesh>(
  gf: Gf<M>,
  shapes: readonly BlockShape[],
  placeOf: (from: Place) => Place | undefined,
): Gf<M> {
  const result = zeroGf(gf.mesh, shapes);
  for (const { name, size, data } of gf.blocks) {
    for (let element = 0; element < size * size; element++) {
      const row = placeOf([name, Math.floor(element / size)]);
      const column = placeOf([name, element % size]);
      const target = result.blocks.find((block) => block.name === row?.[0]);
      if (!row || !column || !target || Math.max(row[1], column[1]) >= target.size) {
        throw new TypeError(`the block ${name} has no place in the block structure`);
      }
      for (let point = 0; point < gf.mesh.size; point++) {
        const from = 2 * (point * size * size + element);
        const to = 2 * ((point * target.size + row[1]) * target.size + column[1]);
        target.data[to] = data[from];
        target.data[to + 1] = data[from + 1];
      }
    }
  }
  return result;
}

const SPIN_NAMES = [/^up(?![a-z])/i, /^(down|dn|do)(?![a-z])/i];

function totalSize(blocks: readonly BlockShape[]): number {
  return blocks.reduce((sum, { size }) => sum + size, 0);
}

/** The blocks along one diagonal, in the given order. */
function joined(gf: Gf, blocks: readonly GfBlock[], shape: BlockShape): GfBlock {
  const offsets = new Map(blocks.map(({ name }, at) => [name, totalSize(blocks.slice(0, at))]));
  const placeOf = ([name, index]: Place): Place => [shape.name, (offsets.get(name) ?? 0) + index];
  return regroup({ ...gf, blocks }, [shape], placeOf).blocks[0];
}

/**
 * Sorts blocks such as `up_0`, `up_1`, `dn_0`, … into the given ones, by their spin and then their
 * number. Where the file has only one spin, or names none, both spins get the same.
 */
export function toSpinBlocks<M extends Mesh>(
  gf: Gf<M>,
  shapes: readonly BlockShape[],
  source: string,
): Gf<M> {
  const [up, down] = SPIN_NAMES.map((pattern) =>
    gf.blocks
      .filter(({ name }) => pattern.test(name))
      .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true })),
  );
  const hasBothSpins = up.length > 0 && down.length > 0;
  const groups =
    shapes.length === 1
      ? [hasBothSpins ? [...up, ...down] : gf.blocks]
      : hasBothSpins
        ? [up, down]
        : [gf.blocks, gf.blocks];
  const isComplete = !hasBothSpins || up.length + down.length === gf.blocks.length;
  if (!isComplete || groups.some((blocks, at) => totalSize(blocks) !== shapes[at].size)) {
    const list = (blocks: readonly BlockShape[]): string =>
      blocks.map(({ name, size }) => `${name} (${size})`).join(", ");
    const remedy = `Give blocks that add up to ${list(shapes)}`;
    throw new InputError(source, `the function has the blocks ${list(gf.blocks)}`, remedy);
  }
  return { mesh: gf.mesh, blocks: groups.map((blocks, at) => joined(gf, blocks, shapes[at])) };
}
