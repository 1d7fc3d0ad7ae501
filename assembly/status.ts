// What a factorisation returns. `src/linalg/wasm-module.ts` mirrors these values.
export const DONE: i32 = 0;
export const NOT_FINITE: i32 = 1;
export const NOT_CONVERGED: i32 = 2;
