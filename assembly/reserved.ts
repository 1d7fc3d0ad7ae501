// The kernels reserve 512 kB of memory: the lowest, or on a helper thread its own room.
export const FACTOR: usize = 16;
export const PACKED_B: usize = 1024;
export const PACKED_A: usize = 65536;

let origin: usize = 0;

/** @param address in doubles */
export function moveReserved(address: usize): void {
  origin = address << 3;
}

export function reserved(offset: usize): usize {
  return origin + offset;
}
