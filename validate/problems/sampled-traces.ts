import type { Configuration } from "../../src/ctqmc/configuration.js";
import type { Model } from "../../src/ctqmc/model.js";
import { Sweep } from "../../src/ctqmc/moves/sweep.js";
import { Walker } from "../../src/ctqmc/walker.js";
import type { MatsubaraMesh } from "../../src/gf/mesh.js";
import type { ImpurityProblem } from "../../src/models/impurity-problem.js";
import { Random } from "../../src/runtime/random.js";
import { setUp } from "../../src/solvers/cthyb/setup.js";

export interface SampledTrace {
  readonly model: Model;
  /** Valid until the next sample is drawn. */
  readonly configuration: Configuration;
  /** ln |Tr|, from dense matrices. */
  readonly logTrace: number;
}

/** Configurations of a Markov chain that uses the exact trace. */
export function* sampledTraces(
  problem: ImpurityProblem,
  mesh: MatsubaraMesh,
  count: number,
): Generator<SampledTrace> {
  const { model } = setUp(problem, { beta: mesh.beta, worm: false, trace: "window" }, mesh, 10);
  const empty = { times: new Float64Array(0), codes: new Int32Array(0), outerBlock: 0 };
  const walker = new Walker(model, { ...empty, random: new Random(1).state });
  const sweep = new Sweep(walker, {
    cycleLength: 1000,
    windows: 1,
    maxSeparation: 1,
    typicalLength: 0.2,
    wormWeight: 0,
    operators: 50,
  });
  for (let sample = 0; sample < count; sample++) {
    for (let cycle = 0; cycle < 5; cycle++) {
      sweep.run();
      walker.rotate();
    }
    const { configuration } = walker;
    yield { model, configuration, logTrace: walker.trace.reset(configuration) };
  }
}
