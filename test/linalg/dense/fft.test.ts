import { expect, test } from "vitest";
import { complex, exp } from "../../../src/linalg/complex.js";
import { fft, nextPowerOfTwo } from "../../../src/linalg/dense/fft.js";
import { Random } from "../../../src/runtime/random.js";
import { expectNear, product, randomMatrix, tabulate, times } from "../matrices.js";

test.each([0, 1, 2, 3, 4, 5, 12, 64, 97, 256, 8])(
  "length %i matches the defining sum",
  (length) => {
    const signal = randomMatrix(new Random(length), length, 1, true);
    for (const sign of [1, -1] as const) {
      const data = fft(signal.data, sign);
      const phases = tabulate(length, length, true, (k, j) =>
        exp(complex(0, (sign * 2 * Math.PI * ((j * k) % length)) / length)),
      );
      expectNear({ ...signal, data }, product(phases, signal), 5e-15);
    }
  },
);

test("a long transform of prime length is undone by the opposite sign", () => {
  const signal = randomMatrix(new Random(1), 20011, 1, true);
  expectNear({ ...signal, data: fft(fft(signal.data, 1), -1) }, times(20011, signal), 5e-15);
});

test("half a pair is refused", () => {
  expect(() => fft(new Float64Array(3), 1)).toThrow(/pairs/);
});

test("nextPowerOfTwo rounds up", () => {
  expect([0, 1, 2, 3, 1024, 1025].map(nextPowerOfTwo)).toEqual([1, 1, 2, 4, 1024, 2048]);
});
