import { expect, test } from "vitest";
import { HatFunctions } from "../../src/gf/hat-functions.js";
import { hilbertTransforms } from "../../src/gf/hat-multipoles.js";
import * as C from "../../src/linalg/complex.js";
import { entry, zeros } from "../../src/linalg/dense/matrix.js";
import { Random } from "../../src/runtime/random.js";

/** ∫ ρ(x) dx/(z − x) in closed form, one straight piece of ρ after another. */
function exactTransform(nodes, density, z) {
  let total = C.complex(0, 0);
  for (let at = 0; at + 1 < nodes.length; at++) {
    const [left, right] = [nodes[at], nodes[at + 1]].map((x) => C.complex(z.re - x, z.im));
    const ratio = C.divide(left, right);
    const logarithm = C.complex(Math.log(C.abs(ratio)), Math.atan2(ratio.im, ratio.re));
    const rise = C.subtract(density(at + 1), density(at));
    const atZ = C.add(
      density(at),
      C.multiply(C.scale(rise, 1 / (nodes[at + 1] - nodes[at])), left),
    );
    total = C.add(total, C.subtract(C.multiply(atZ, logarithm), rise));
  }
  return total;
}

test("the transform of a rough complex density on a graded mesh equals its closed form", () => {
  const random = new Random(3);
  const nodes = Float64Array.from({ length: 601 }, (_, at) => 0.01 * Math.sinh((at - 300) / 50));
  const densities = zeros(nodes.length, 1, true);
  for (let at = 2; at < densities.data.length - 2; at++) densities.data[at] = random.uniform();
  const points = Array.from({ length: 200 }, () =>
    C.complex(0.01 * Math.sinh(16 * random.uniform() - 8), 10 ** (1 - 7 * random.uniform())),
  );
  const found = hilbertTransforms(new HatFunctions(nodes), densities, points);
  for (const [point, z] of points.entries()) {
    const exact = exactTransform(nodes, (node) => entry(densities, node, 0), z);
    expect(C.abs(C.subtract(entry(found, point, 0), exact))).toBeLessThan(1e-5 * C.abs(exact));
  }
});
