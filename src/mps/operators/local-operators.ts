import { addScaled, dot } from "../../linalg/arrays.js";
import type { Matrix } from "../../linalg/dense/matrix.js";
import { matrixLayout } from "../../tensor/layout.js";
import type { Site } from "../../tensor/site-basis.js";
import { type Charge, NEUTRAL, type Symmetry } from "../../tensor/symmetry.js";
import { complexTensor, type Tensor, unitTensor, widthOf } from "../../tensor/tensor.js";
import type { LocalOperator } from "./tree-operator.js";

/** A multiple of the local operator with this index. */
export interface LocalPart {
  readonly index: number;
  readonly coefficient: number;
}

/** An orthonormal direction, and the combination of local operators that it is. */
interface Direction {
  readonly vector: Float64Array;
  readonly coefficients: readonly number[];
}

const DEPENDENT = 1e-12;

/** The root of the mean squared element of one component, for each state of the site. */
function componentSize({ layout, data, isComplex }: Tensor, states: number): number {
  const { symmetry, legs, sectors, offsets, charge } = layout;
  let squared = 0;
  for (let block = 0; block < layout.blockCount; block++) {
    const part = data.subarray(
      widthOf(isComplex) * offsets[block],
      widthOf(isComplex) * offsets[block + 1],
    );
    squared += symmetry.dimension(legs[0].charges[sectors[2 * block]]) * dot(part, part);
  }
  return Math.sqrt(squared / (symmetry.dimension(charge) * states));
}

/**
 * The operators on one site, kept linearly independent. The first is the identity. With SU(2), the
 * components of one tensor operator thus come out as multiples of one entry.
 */
export class LocalOperators {
  readonly operators: LocalOperator[] = [{ charge: NEUTRAL }];
  /** About 1 for a ladder operator. */
  readonly norms: number[] = [1];
  readonly unit: Tensor;
  private readonly directions = new Map<Charge, Direction[]>();
  private readonly known = new Map<Matrix, readonly LocalPart[]>();

  constructor(
    symmetry: Symmetry,
    private readonly site: Site,
  ) {
    this.unit = unitTensor(matrixLayout(symmetry, site.leg, site.leg));
    const { data } = complexTensor(this.unit);
    const scale = dot(data, data) ** -0.5;
    this.directions.set(NEUTRAL, [{ vector: data.map((x) => scale * x), coefficients: [scale] }]);
  }

  /** @param shift by which the matrix changes the weight of a state */
  partsOf(matrix: Matrix, shift: Charge): readonly LocalPart[] {
    const parts =
      this.known.get(matrix) ??
      this.site.irreducibleParts(matrix, shift).flatMap((part) => this.expanded(part));
    this.known.set(matrix, parts);
    return parts;
  }

  private expanded(matrix: Tensor): LocalPart[] {
    const { charge } = matrix.layout;
    const directions = this.directions.get(charge) ?? [];
    const rest = complexTensor(matrix).data.slice();
    const norm = Math.sqrt(dot(rest, rest));
    const coefficients = this.operators.map(() => 0);
    for (const direction of [...directions, ...directions]) {
      const overlap = dot(direction.vector, rest);
      addScaled(rest, -overlap, direction.vector);
      for (const [index, value] of direction.coefficients.entries())
        coefficients[index] += overlap * value;
    }
    const left = Math.sqrt(dot(rest, rest));
    const size = Math.SQRT2 * componentSize(matrix, this.site.charges.length);
    if (left <= DEPENDENT * norm) {
      return coefficients
        .map((coefficient, index) => ({ index, coefficient }))
        .filter(
          ({ index, coefficient }) => Math.abs(coefficient) * this.norms[index] > DEPENDENT * size,
        );
    }
    const added = {
      vector: rest.map((value) => value / left),
      coefficients: [...coefficients.map((value) => -value / left), 1 / left],
    };
    this.directions.set(charge, [...directions, added]);
    this.norms.push(size);
    return [{ index: this.operators.push({ matrix, charge }) - 1, coefficient: 1 }];
  }
}
