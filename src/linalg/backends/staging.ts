import type { Matrix } from "../dense/matrix.js";
import type { Backend, Workspace } from "./backend.js";
import { currentBackend } from "./selection.js";

/** Calls `work` with the current back end, and releases all that it allocates. */
export function withBackend<Result>(work: (backend: Backend) => Result): Result {
  const backend = currentBackend();
  const top = backend.workspace.top;
  try {
    return work(backend);
  } finally {
    backend.workspace.top = top;
  }
}

export function allocateElements(workspace: Workspace, count: number, isComplex: boolean): number {
  return workspace.allocate(isComplex ? 2 * count : count);
}

/** Copies a matrix into the workspace, as a complex one if asked, and returns its address. */
export function copyIn(workspace: Workspace, a: Matrix, isComplex = a.isComplex): number {
  const count = a.rows * a.columns;
  if (a.data.length !== (a.isComplex ? 2 * count : count)) {
    throw new RangeError(`A ${a.rows} × ${a.columns} matrix cannot hold ${a.data.length} doubles`);
  }
  const address = allocateElements(workspace, count, isComplex);
  const doubles = workspace.doubles;
  if (isComplex === a.isComplex) {
    doubles.set(a.data, address);
    return address;
  }
  for (let index = 0; index < count; index++) {
    doubles[address + 2 * index] = a.data[index];
    doubles[address + 2 * index + 1] = 0;
  }
  return address;
}

export function copyOut(
  workspace: Workspace,
  address: number,
  rows: number,
  columns: number,
  isComplex: boolean,
): Matrix {
  const data = workspace.doubles.slice(address, address + rows * columns * (isComplex ? 2 : 1));
  return { rows, columns, isComplex, data };
}
