// Finds the system's BLAS and LAPACK, and binds them through koffi. Integers have 32 bits.
import type { LibraryHandle } from "koffi";

/** A Fortran argument: an integer, a one-letter option, or an array. */
export type LapackArgument = number | string | Float64Array | Int32Array;

/** CBLAS takes real factors by value and complex ones by pointer. Pointers are plain numbers. */
type CblasFunction = (...values: number[]) => void;

export interface BlasLibrary {
  readonly file: string;
  readonly dgemm: CblasFunction;
  readonly zgemm: CblasFunction;
  readonly dtrsm: CblasFunction;
  readonly ztrsm: CblasFunction;
  /** Where the array starts in the memory of the process. */
  pointerTo(array: Float64Array): number;
  /** Calls a routine such as "zgesdd" with all arguments but the last, INFO, which it returns. */
  lapack(routine: string, values: readonly LapackArgument[]): number;
}

const LIBRARY_FILES: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  darwin: [
    "/opt/homebrew/opt/openblas/lib/libopenblas.dylib",
    "/usr/local/opt/openblas/lib/libopenblas.dylib",
    "/System/Library/Frameworks/Accelerate.framework/Accelerate",
  ],
  win32: ["libopenblas.dll", "openblas.dll", "mkl_rt.2.dll", "mkl_rt.dll"],
};
const UNIX_FILES = ["libopenblas.so.0", "libopenblas.so", "libmkl_rt.so.2", "libmkl_rt.so"];

/** The libraries to try, in order. The variable FORKDMFT_BLAS names one instead. */
export function blasCandidates(): readonly string[] {
  const chosen = process.env.FORKDMFT_BLAS;
  return chosen ? [chosen] : (LIBRARY_FILES[process.platform] ?? UNIX_FILES);
}

/** Work is spread over worker threads, so each BLAS call keeps to its own. */
function useOneThread(library: LibraryHandle): void {
  const settings = ["openblas_set_num_threads", "MKL_Set_Num_Threads", "BLASSetThreading"];
  for (const name of settings) {
    try {
      library.func(name, "void", ["int"])(1);
      return;
    } catch {
      // The setting of another vendor.
    }
  }
}

/** A library with 64-bit integers would misread our arguments, and print its complaints to standard output. */
function hasWideIntegers(library: LibraryHandle, file: string): boolean {
  try {
    return library.func("openblas_get_config", "str", [])().includes("USE64BITINT");
  } catch {
    return file.includes("mkl") && /ILP64/i.test(process.env.MKL_INTERFACE_LAYER ?? "");
  }
}

function bindLapack(library: LibraryHandle): BlasLibrary["lapack"] {
  const routines = new Map<string, (...values: unknown[]) => void>();
  // One buffer for all scalars, since each new one would cost a microsecond.
  const scalars = new Int32Array(new ArrayBuffer(4 * 32));
  const slots = Array.from(scalars, (_, index) => scalars.subarray(index, index + 1));
  return (name, values) => {
    // Fortran takes the length of each string as a hidden argument at the end.
    const lengths = values.filter((value) => typeof value === "string").map(() => 1);
    const pointers = [...values, 0].map((value, index) => {
      if (typeof value !== "number") return value;
      scalars[index] = value;
      return slots[index];
    });
    let routine = routines.get(name);
    if (!routine) {
      const types = pointers.map((value) => (typeof value === "string" ? "str" : "void *"));
      routine = library.func(`${name}_`, "void", [...types, ...lengths.map(() => "size_t")]);
      routines.set(name, routine);
    }
    routine(...pointers, ...lengths);
    return scalars[values.length];
  };
}

/** Throws if koffi or the library cannot be loaded. */
export async function loadBlasLibrary(file: string): Promise<BlasLibrary> {
  const { default: koffi } = await import("koffi");
  const library = koffi.load(file);
  if (hasWideIntegers(library, file))
    throw new Error("its integers have 64 bits, and 32 are needed");
  useOneThread(library);
  const integers = (count: number): string[] => Array(count).fill("int");
  const matrix = ["uintptr_t", "int"];
  const gemm = (name: string, factor: string): CblasFunction =>
    library.func(name, "void", [...integers(6), factor, ...matrix, ...matrix, factor, ...matrix]);
  const trsm = (name: string, factor: string): CblasFunction =>
    library.func(name, "void", [...integers(7), factor, ...matrix, ...matrix]);
  return {
    file,
    dgemm: gemm("cblas_dgemm", "double"),
    zgemm: gemm("cblas_zgemm", "uintptr_t"),
    dtrsm: trsm("cblas_dtrsm", "double"),
    ztrsm: trsm("cblas_ztrsm", "uintptr_t"),
    pointerTo: (array) => Number(koffi.address(array)),
    lapack: bindLapack(library),
  };
}
