// Complex n × n products on the installed TensorFlow.js device, against the CPU back end.
import { selectBackend } from "../src/linalg/backends/selection.js";
import { trialProduct } from "../src/linalg/backends/tfjs/start-up.js";
import { TfjsBackend } from "../src/linalg/backends/tfjs/tfjs-backend.js";
import type { WasmBackend } from "../src/linalg/backends/wasm-backend.js";
import { Random } from "../src/runtime/random.js";
import type { Measurement } from "./benchmark.js";

const SIZES = [64, 128, 256, 512, 1024, 2048, 4096];
const LONGEST_SECONDS = 1.5;
const TOLERANCE = 1e-12;

function largest(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

export default async function* tfjs(): AsyncIterable<Measurement> {
  const cpu = (await selectBackend("auto")) as WasmBackend;
  const { device, detail } = (await selectBackend("tfjs")) as TfjsBackend;
  console.error(`  ${detail}`);
  // Products, sums and downloads all happen inside `tidy`. The rest is the CPU's share.
  let deviceSeconds = 0;
  const tidy = <Result>(work: () => Result): Result => {
    const start = performance.now();
    const result = device.tf.tidy(work);
    deviceSeconds += (performance.now() - start) / 1000;
    return result;
  };
  const backend = new TfjsBackend(cpu, { ...device, tf: { ...device.tf, tidy } }, 1);
  const run = backend.run.bind(backend);
  backend.run = (...replay): void => {
    deviceSeconds = 0;
    run(...replay);
  };

  for (const size of SIZES) {
    const [onCpu, onDevice] = [cpu, backend].map((each) => {
      const random = new Random(size);
      return trialProduct(
        each,
        { isComplex: true, edge: size, depth: size },
        () => random.normal(),
        2,
      );
    });
    backend.release();
    const { seconds, product } = onDevice;
    const error = largest(product.map((value, at) => value - onCpu.product[at])) / largest(product);
    const rate = ((8 * size ** 3) / seconds / 1e9).toPrecision(2);
    const ceiling = (onCpu.seconds / (seconds - deviceSeconds)).toPrecision(2);
    yield {
      name: `tfjs against ${cpu.name}, n = ${size}`,
      seconds,
      error,
      ratio: onCpu.seconds / seconds,
      note: `${rate} GFLOP/s; ratio ${ceiling} if the device took no time`,
      pass: error < TOLERANCE,
    };
    if (seconds > LONGEST_SECONDS) break;
  }
}
