// Which instructions of a program may change places.
import { Instruction } from "../program.js";
import type { Operation } from "./contraction.js";

/** Doubles from `start` up to `end`, and what an instruction does to them. */
export interface Access {
  readonly kind: "read" | "add" | "clear";
  readonly start: number;
  readonly end: number;
}

export function footprint(operation: Operation, width: number): Access[] {
  const { code, left, right, rows, columns, matrix, x, y } = operation;
  const access = (kind: Access["kind"], start: number, elements: number): Access => ({
    kind,
    start,
    end: start + width * elements,
  });
  if (code === Instruction.setFactor) return [access("read", matrix, 1)];
  if (code === Instruction.clear) return [access("clear", y, left)];
  if (code === Instruction.add) return [access("read", x, left), access("add", y, left)];
  const isOverlap = code === Instruction.overlap;
  const [xMiddle, yMiddle] = code === Instruction.apply ? [columns, rows] : [rows, columns];
  return [
    access(isOverlap ? "add" : "read", matrix, rows * columns),
    access("read", x, left * xMiddle * right),
    access(isOverlap ? "read" : "add", y, left * yMiddle * right),
  ];
}

/** Accesses of one kind commute; those of different kinds must keep their order where they meet. */
export function interfere(first: readonly Access[], second: readonly Access[]): boolean {
  return first.some((a) =>
    second.some((b) => a.start < b.end && b.start < a.end && a.kind !== b.kind),
  );
}
