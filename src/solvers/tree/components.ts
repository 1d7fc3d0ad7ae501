import type { GroundMultiplet, MultipletMember } from "./multiplet.js";
import { permuteFilling, sectorKey } from "./sectors.js";
import type { StarModel } from "./star-model.js";

/** One block of G in one ground state: what has to be evolved. */
export interface Component {
  readonly member: MultipletMember;
  readonly modes: readonly number[];
}

/** The averaged G of a block gains weight × a component, whose mode i is the block's `places[i]`. */
export interface Share {
  readonly component: Component;
  readonly places: readonly number[];
  readonly weight: number;
}

/** Blocks that symmetry makes equal, once G is averaged over the multiplet. */
export interface BlockClass {
  /** Each lists its modes in corresponding order. */
  readonly blocks: readonly (readonly number[])[];
  readonly shares: readonly Share[];
}

function sameModes(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((mode) => b.includes(mode));
}

function distinctImages(modes: readonly number[], group: StarModel["symmetries"]): number[][] {
  const images: number[][] = [];
  for (const image of group) {
    const mapped = modes.map((mode) => image[mode]);
    if (!images.some((known) => sameModes(known, mapped))) images.push(mapped);
  }
  return images;
}

/**
 * Averaging one block over symmetry-related ground states is averaging one state over the related
 * blocks. Of those, the ones that the state's own sector cannot tell apart are evolved only once.
 */
function sharesOf(
  model: StarModel,
  multiplet: GroundMultiplet,
  blocks: readonly (readonly number[])[],
): Share[] {
  const shares = new Map<string, Share>();
  for (const [index, member] of multiplet.members.entries()) {
    const key = sectorKey(model, member.filling);
    const stabilizer = model.symmetries.filter(
      (image) => sectorKey(model, permuteFilling(member.filling, image)) === key,
    );
    const components: Component[] = [];
    for (const image of model.symmetries) {
      const modes = blocks[0].map((mode) => image[mode]);
      const equivalents = distinctImages(modes, stabilizer);
      const match = (known: Component): number[] | undefined =>
        equivalents.find((equivalent) => sameModes(equivalent, known.modes));
      if (!components.some(match)) components.push({ member, modes });
      const component = components.find(match) as Component;
      const places = component.modes.map((mode) => (match(component) as number[]).indexOf(mode));
      const name = `${index}:${component.modes}:${places}`;
      const weight = member.copies / (multiplet.degeneracy * model.symmetries.length);
      shares.set(name, { component, places, weight: weight + (shares.get(name)?.weight ?? 0) });
    }
  }
  return [...shares.values()];
}

export function blockClasses(model: StarModel, multiplet: GroundMultiplet): BlockClass[] {
  const classes: BlockClass[] = [];
  for (const modes of model.blocks) {
    if (classes.some(({ blocks }) => blocks.some((block) => sameModes(block, modes)))) continue;
    const blocks = distinctImages(modes, model.symmetries);
    classes.push({ blocks, shares: sharesOf(model, multiplet, blocks) });
  }
  return classes;
}

/** The multiplet's average of a number that each member has for each mode, or each orbital. */
export function averageOverMultiplet(
  model: StarModel,
  multiplet: GroundMultiplet,
  values: readonly (readonly number[])[],
): number[] {
  const count = values[0].length;
  return values[0].map((_, index) => {
    let total = 0;
    for (const [member, { copies }] of multiplet.members.entries()) {
      for (const image of model.symmetries) total += copies * values[member][image[index] % count];
    }
    return total / (multiplet.degeneracy * model.symmetries.length);
  });
}

/** Builds a part for each set of modes, unless a symmetry maps an earlier part onto it. */
export function withEquivalents<Part extends { readonly modes: readonly number[] }>(
  sets: readonly (readonly number[])[],
  symmetries: StarModel["symmetries"],
  build: (modes: readonly number[]) => Part,
): Part[] {
  const parts: Part[] = [];
  for (const modes of sets) {
    const images = parts.flatMap((part) =>
      symmetries.map((image) => ({ ...part, modes: part.modes.map((mode) => image[mode]) })),
    );
    parts.push(images.find((moved) => moved.modes.includes(modes[0])) ?? build(modes));
  }
  return parts;
}
