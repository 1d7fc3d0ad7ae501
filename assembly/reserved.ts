// The lowest 512 kB of memory belong to the kernels: `src/linalg/workspace.ts` starts above them.
export const FACTOR: usize = 16;
export const PACKED_B: usize = 1024;
export const PACKED_A: usize = 65536;
