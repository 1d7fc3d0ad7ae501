import type { Random } from "../runtime/random.js";
import type { Layout } from "./layout.js";

/** A block-sparse tensor. Functions never change one after it is built. */
export interface Tensor {
  readonly layout: Layout;
  readonly isComplex: boolean;
  readonly data: Float64Array;
}

/** Allocating a buffer costs more than a small product, so small tensors share slabs. */
const SLAB_LENGTH = 4096;
let slab = new ArrayBuffer(0);
let slabUsed = SLAB_LENGTH;

function zeroArray(length: number): Float64Array {
  if (length > SLAB_LENGTH / 8) return new Float64Array(length);
  if (slabUsed + length >= SLAB_LENGTH) {
    slab = new ArrayBuffer(8 * SLAB_LENGTH);
    slabUsed = 0;
  }
  slabUsed += length;
  return new Float64Array(slab, 8 * (slabUsed - length), length);
}

/** Doubles per element. */
export function widthOf(isComplex: boolean): number {
  return isComplex ? 2 : 1;
}

export function zeroTensor(layout: Layout, isComplex: boolean): Tensor {
  return { layout, isComplex, data: zeroArray(layout.size * widthOf(isComplex)) };
}

/** Real entries of mean zero and the given standard deviation. */
export function randomTensor(layout: Layout, random: Random, deviation = 1): Tensor {
  const tensor = zeroTensor(layout, false);
  const unit = (deviation * Math.sqrt(3)) / 2 ** 31;
  for (let index = 0; index < layout.size; index++) tensor.data[index] = unit * random.bits();
  return tensor;
}

export function complexTensor(tensor: Tensor): Tensor {
  if (tensor.isComplex) return tensor;
  const result = zeroTensor(tensor.layout, true);
  for (let index = 0; index < tensor.data.length; index++) {
    result.data[2 * index] = tensor.data[index];
  }
  return result;
}

/** Conjugates the entries, and keeps the legs as they are. */
export function conjugateEntries(tensor: Tensor): Tensor {
  if (!tensor.isComplex) return tensor;
  const result = zeroTensor(tensor.layout, true);
  for (let index = 0; index < tensor.data.length; index += 2) {
    result.data[index] = tensor.data[index];
    result.data[index + 1] = -tensor.data[index + 1];
  }
  return result;
}

export function scaleTensor(tensor: Tensor, factor: number): Tensor {
  const result = zeroTensor(tensor.layout, tensor.isComplex);
  for (let index = 0; index < tensor.data.length; index++) {
    result.data[index] = factor * tensor.data[index];
  }
  return result;
}

export function tensorNorm({ data }: Tensor): number {
  let sum = 0;
  for (let index = 0; index < data.length; index++) sum += data[index] * data[index];
  return Math.sqrt(sum);
}
