// Programs large enough to be divided, on the built modules that workers load.
import { currentBackend } from "../../../dist/src/linalg/backends/selection.js";
import { Random } from "../../../dist/src/runtime/random.js";
import {
  appliedLayout,
  overlapLayout,
  withProgram,
} from "../../../dist/src/tensor/block-program.js";
import { layoutOf, matrixLayout } from "../../../dist/src/tensor/layout.js";
import { makeLeg } from "../../../dist/src/tensor/leg.js";
import { SU2, Symmetry } from "../../../dist/src/tensor/symmetry.js";
import { combineTensors, randomTensor } from "../../../dist/src/tensor/tensor.js";

/** On each leg of a tensor: a matrix applied, its overlap with the tensor, and that applied transposed. */
export function contractions({ hasSpin, isComplex, sizes, seed }) {
  const symmetry = new Symmetry([hasSpin ? SU2 : 0]);
  const random = new Random(seed);
  const legs = sizes.map((ofLeg) =>
    makeLeg(new Map(ofLeg.map((size, at) => [symmetry.charge([at]), size]))),
  );
  const directions = legs.map((_, at) => (at + 1 < legs.length ? 1 : -1));
  const factor = { re: 0.6, im: isComplex ? -0.8 : 0 };
  const drawn = (layout) =>
    combineTensors(
      [factor, { re: 1, im: 0 }],
      [randomTensor(layout, random), randomTensor(layout, random)],
    );
  const layout = layoutOf(symmetry, legs, directions);
  const shift = symmetry.charge([hasSpin ? 2 : 0]);
  return withProgram(isComplex, (program) => {
    const x = program.load(drawn(layout));
    const sum = program.zeros(layout);
    const results = legs.flatMap((leg, at) => {
      const matrix = program.load(drawn(matrixLayout(symmetry, leg, leg, shift)));
      const y = program.scratch(appliedLayout(matrix.layout, at, layout), 0);
      program.apply(matrix, at, x, y, at === 0 ? factor : undefined);
      const overlap = program.zeros(overlapLayout(layout, y.layout, at));
      program.overlap(overlap, at, x, y);
      program.applyTransposed(program.load(drawn(matrixLayout(symmetry, leg, leg))), at, x, sum);
      program.add(x, sum, factor);
      return overlap;
    });
    program.run();
    return [...results, sum].map((slot) => program.read(slot).data);
  });
}

/** The same on a worker, once a helper has done some of the tasks. The memory has to grow each time. */
export function withHelpers(shape) {
  const backend = currentBackend();
  const { team, workspace } = backend;
  const { top } = workspace;
  let byHelpers = 0;
  backend.team = {
    size: () => team.size(),
    work(list, size) {
      const { runRange } = backend;
      byHelpers += list.count;
      backend.runRange = (...range) => {
        byHelpers--;
        runRange.apply(backend, range);
      };
      team.work(list, size);
      delete backend.runRange;
    },
  };
  workspace.allocate(workspace.doubles.length - top);
  let results;
  for (const deadline = Date.now() + 20_000; byHelpers === 0 && Date.now() < deadline; )
    results = contractions(shape);
  workspace.top = top;
  backend.team = team;
  return { results, byHelpers };
}
