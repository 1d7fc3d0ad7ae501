import { describe, expect, test } from "vitest";
import { shift } from "../../src/gf/arithmetic.js";
import { coordinates } from "../../src/gf/evaluate.js";
import {
  legendreToMatsubara,
  matsubaraToTime,
  timeToMatsubara,
} from "../../src/gf/time/imaginary-time.js";
import { retardedInFrequency, retardedInTime } from "../../src/gf/time/real-time.js";
import * as C from "../../src/linalg/complex.js";
import {
  matsubaraToLegendre,
  spectralWeight,
  timeToLegendre,
} from "../../validate/references/transforms.js";
import {
  largestDifference,
  levelGf,
  levelGreen,
  levelSum,
  matsubara,
  realAxis,
  scalarGf,
  semicircle,
} from "./levels.js";

describe.each(["fermion", "boson"])("imaginary time, %s", (statistic) => {
  const beta = 10;
  const sign = statistic === "fermion" ? 1 : -1;
  const inFrequency = levelGreen(matsubara(beta, 300, statistic));
  const inTime = levelGf(
    { kind: "imaginary-time", beta, statistic, size: 401 },
    (energy, tau) => -Math.exp(-energy * tau) / (1 + sign * Math.exp(-beta * energy)),
  );

  test("to and from Matsubara frequencies", () => {
    expect(largestDifference(matsubaraToTime(inFrequency, 401), inTime)).toBeLessThan(1e-7);
    expect(largestDifference(timeToMatsubara(inTime, 300), inFrequency)).toBeLessThan(1e-9);
  });

  test("to and from Legendre coefficients", () => {
    const legendre = timeToLegendre(inTime, 30);
    expect(largestDifference(legendreToMatsubara(legendre, 300), inFrequency)).toBeLessThan(1e-9);
    expect(largestDifference(matsubaraToLegendre(inFrequency, 30), legendre)).toBeLessThan(1e-7);
  });
});

describe("real time", () => {
  const levelsInTime = (mesh) =>
    levelGf(mesh, (energy, t) => C.exp(C.complex(0, -energy * t - Math.PI / 2)));

  test("sharp levels come back undamped, without the constant", () => {
    const times = { kind: "real-time", max: 50, size: 201 };
    const result = retardedInTime(shift(levelGreen(realAxis(3, 0.02)), 4), times);
    expect(largestDifference(result, levelsInTime(times))).toBeLessThan(3e-5);
  });

  test("an off-centre semicircle gives its Bessel function", () => {
    const times = { kind: "real-time", max: 50, size: 101 };
    const green = scalarGf(realAxis(2, 0.02), (z) => semicircle(C.add(z, C.complex(-0.5))));
    const angles = Array.from({ length: 200 }, (_, k) => (Math.PI * (k + 0.5)) / 200);
    const exact = [...coordinates(times)].flatMap((t) => {
      const terms = angles.map((x) => Math.sin(x) ** 2 * Math.cos(t * Math.cos(x)));
      const envelope = terms.reduce((sum, term) => sum + term) / 100;
      return [-envelope * Math.sin(0.5 * t), -envelope * Math.cos(0.5 * t)];
    });
    expect(largestDifference(retardedInTime(green, times), exact)).toBeLessThan(1e-5);
  });

  test("the weight includes the tails beyond the mesh", () => {
    const [weight] = spectralWeight(levelGreen(realAxis(2.5, 0.1)));
    expect(
      largestDifference(
        weight.data,
        levelSum(() => 1),
      ),
    ).toBeLessThan(1e-4);
  });

  test("goes back to frequencies", () => {
    const mesh = { ...realAxis(30, 0.2), size: 241 };
    const result = retardedInFrequency(
      levelsInTime({ kind: "real-time", max: 100, size: 1001 }),
      mesh,
    );
    expect(largestDifference(result, levelGreen(mesh))).toBeLessThan(1e-6);
  });
});
