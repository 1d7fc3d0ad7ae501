import { defineJob, type Executor, type Hooks, type JobContext } from "../runtime/executor.js";
import { inlineExecutor } from "../runtime/inline-executor.js";
import type { Bands, BlockOperator } from "./block-space.js";

/** Where a calculation runs, and how it reports. By default it runs on the calling thread. */
export interface Context extends Hooks {
  readonly executor?: Executor;
}

/** Runs a function that the calling module exports. */
export function runJob<Input, Output>(
  moduleUrl: string,
  work: (input: Input, context: JobContext) => Output | Promise<Output>,
  input: Input,
  { executor = inlineExecutor(), signal, onProgress }: Context,
): Promise<Output> {
  return executor.run(defineJob(moduleUrl, work), input, { signal, onProgress });
}

/** Works through the items, as many at once as there are workers, and joins their progress. */
export async function runEach<Item, Output>(
  items: readonly Item[],
  work: (item: Item, context: Context) => Promise<Output>,
  phase: string,
  context: Context,
): Promise<Output[]> {
  const outputs = new Array<Output>(items.length);
  const fractions = new Float64Array(items.length);
  let [next, done] = [0, 0];
  function advance(index: number, fraction: number): void {
    done += fraction - fractions[index];
    fractions[index] = fraction;
    context.onProgress?.({ phase, fraction: Math.min(1, done / items.length) });
  }
  async function workLane(): Promise<void> {
    while (next < items.length) {
      const index = next++;
      const onProgress: Context["onProgress"] = ({ fraction = 0 }) => advance(index, fraction);
      outputs[index] = await work(items[index], { ...context, onProgress }).catch((error) => {
        next = items.length;
        throw error;
      });
      advance(index, 1);
    }
  }
  await Promise.all(Array.from({ length: context.executor?.concurrency ?? 1 }, workLane));
  return outputs;
}

const REPORT_MILLISECONDS = 200;

/** The operator, which now and then reports its products as a part of the `expected` ones. */
export function reporting(
  operator: BlockOperator,
  { report }: JobContext,
  phase: string,
  expected?: number,
): BlockOperator {
  let [products, reportedAt] = [0, performance.now()];
  const counted =
    (step: BlockOperator, share: number): BlockOperator =>
    (x, y, alpha, shift, beta) => {
      products += share;
      if (performance.now() - reportedAt > REPORT_MILLISECONDS) {
        reportedAt = performance.now();
        const fraction = expected && Math.min(1, products / expected);
        report({ phase, fraction, detail: `${Math.round(products)} products` });
      }
      return step(x, y, alpha, shift, beta);
    };
  const { bands } = operator;
  if (!bands) return counted(operator, 1);
  return Object.assign(counted(operator, 1), {
    bands(): Bands {
      const { coupled, steps } = bands();
      return { coupled, steps: steps.map((step) => counted(step, 1 / steps.length)) };
    },
  });
}
