import { expect, test } from "vitest";
import { createTrace } from "../../src/ctqmc/trace/create-trace.js";
import { LadderMatrices } from "../../src/ctqmc/trace/ladder-matrices.js";
import { OrbitalChain } from "../../src/ctqmc/trace/mps-propagator.js";
import { kanamori } from "../../src/models/interactions.js";
import { exactReference } from "../../validate/problems/exact-references.js";
import { sampledTraces } from "../../validate/problems/sampled-traces.js";

test.each([3, 7, 12])("the Kanamori MPO of %d orbitals has the bond dimension 8", (orbitals) => {
  const interaction = kanamori({ orbitals, U: 6, J: 1 });
  const { nodes } = new OrbitalChain(interaction, orbitals).network.operator(interaction);
  expect(Math.max(...nodes.map(({ channels }) => channels.length))).toBe(8);
});

test.each(["two-orbital-offdiagonal-beta10", "three-orbital-kanamori-beta15"])(
  "on sampled configurations of %s the MPS trace is the exact one",
  (name) => {
    const { problem, answer } = exactReference(name);
    const mesh = { kind: "matsubara", beta: answer.beta, statistic: "fermion", size: 256 };
    let operators = 0;
    for (const { model, configuration, logTrace } of sampledTraces(problem, mesh, 3)) {
      const trace = createTrace("mps", model.atom, new LadderMatrices(model.atom));
      expect(trace.reset(configuration)).toBeCloseTo(logTrace, 8);
      operators += configuration.size;
    }
    expect(operators).toBeGreaterThan(10);
  },
);
