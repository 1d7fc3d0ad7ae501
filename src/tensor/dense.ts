import type { Layout } from "./layout.js";
import { type Tensor, widthOf, zeroTensor } from "./tensor.js";

/** Calls `visit` with each stored element and its index on every leg, counted across sectors. */
export function forEachElement(
  layout: Layout,
  visit: (element: number, indices: readonly number[]) => void,
): void {
  const sectorStarts = layout.legs.map(({ sizes }) => {
    let end = 0;
    return sizes.map((size) => {
      end += size;
      return end - size;
    });
  });
  const indices = layout.legs.map(() => 0);
  for (let block = 0; block < layout.blockCount; block++) {
    const sectors = layout.sectorsOf(block);
    for (let element = layout.offsets[block]; element < layout.offsets[block + 1]; element++) {
      let rest = element - layout.offsets[block];
      for (let leg = layout.rank - 1; leg >= 0; leg--) {
        const size = layout.legs[leg].sizes[sectors[leg]];
        indices[leg] = sectorStarts[leg][sectors[leg]] + (rest % size);
        rest = Math.floor(rest / size);
      }
      visit(element, indices);
    }
  }
}

/** The tensor whose charge-conserving entries are given by a function of their indices. */
export function tensorFromEntries(
  layout: Layout,
  isComplex: boolean,
  entryAt: (indices: readonly number[]) => { readonly re: number; readonly im: number },
): Tensor {
  const tensor = zeroTensor(layout, isComplex);
  forEachElement(layout, (element, indices) => {
    const { re, im } = entryAt(indices);
    tensor.data[widthOf(isComplex) * element] = re;
    if (isComplex) tensor.data[2 * element + 1] = im;
  });
  return tensor;
}

/** The sum of the diagonals of a block matrix's blocks. */
export function traceOf({ layout, data, isComplex }: Tensor): { re: number; im: number } {
  const sum = { re: 0, im: 0 };
  for (let block = 0; block < layout.blockCount; block++) {
    const size = layout.legs[1].sizes[layout.sectors[2 * block + 1]];
    for (let at = layout.offsets[block]; at < layout.offsets[block + 1]; at += size + 1) {
      sum.re += data[widthOf(isComplex) * at];
      if (isComplex) sum.im += data[2 * at + 1];
    }
  }
  return sum;
}
